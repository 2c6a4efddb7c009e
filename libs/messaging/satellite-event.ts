import { z } from 'zod';
import {
  carrierSchema,
  carrierStateSchema,
  cursorSchema,
  satelliteStateSchema,
  signalSchema,
  subjectStateSchema,
  timeSchema,
} from '#contract';

/** The topic is compacted, so it may still hold messages of version 0.1.0, which lack these. */
const ADDED = { usable: true, unusableBecause: true, sites: true, dataSet: true } as const;

/** A message of the satellites topic: one satellite of the API's answer about now. */
export const satelliteEventSchema = satelliteStateSchema.partial({ ranging: true, setAside: true }).extend({
  carriers: z.record(carrierSchema, carrierStateSchema.partial({ ...ADDED, worst: true })),
  signals: z.record(signalSchema, subjectStateSchema.partial(ADDED)),
  cursor: cursorSchema.describe('It reflects every transition up to this one'),
  at: timeSchema.describe('The time that it speaks of'),
  validUntil: timeSchema.describe('From this time on, take every status as unknown'),
});

export type SatelliteEvent = z.infer<typeof satelliteEventSchema>;
