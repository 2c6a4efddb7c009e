import { z } from 'zod';
import {
  basisSchema,
  carrierSchema,
  cursorSchema,
  prnSchema,
  reasonSchema,
  signalSchema,
  statusSchema,
  timeSchema,
} from '#contract';

const verdict = z.object({
  status: statusSchema,
  basis: basisSchema,
  reasons: z.array(reasonSchema),
  confirmed: z.boolean(),
});

export const satelliteStateSchema = z.object({
  prn: prnSchema,
  cursor: cursorSchema.describe('It reflects every transition up to this one'),
  at: timeSchema.describe('The time that it speaks of'),
  validUntil: timeSchema.describe('From this time on, take every status as unknown'),
  carriers: z.record(carrierSchema, verdict),
  signals: z.record(signalSchema, verdict),
});

export type SatelliteState = z.infer<typeof satelliteStateSchema>;
