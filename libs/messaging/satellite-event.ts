import type { z } from 'zod';
import { cursorSchema, satelliteStateSchema, timeSchema } from '#contract';

/** A message of the satellites topic: one satellite of the API's answer about now. */
export const satelliteEventSchema = satelliteStateSchema.extend({
  cursor: cursorSchema.describe('It reflects every transition up to this one'),
  at: timeSchema.describe('The time that it speaks of'),
  validUntil: timeSchema.describe('From this time on, take every status as unknown'),
});

export type SatelliteEvent = z.infer<typeof satelliteEventSchema>;
