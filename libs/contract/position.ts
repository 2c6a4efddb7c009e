import { z } from 'zod';
import { prnSchema, timeSchema } from './verdict.js';

export const placeSchema = z.object({
  latitude: z.number().describe('Degrees north, WGS 84'),
  longitude: z.number().describe('Degrees east'),
  height: z.number().describe('Metres above the ellipsoid'),
  ecef: z.tuple([z.number(), z.number(), z.number()]).describe('Metres'),
});

export const satellitePositionSchema = placeSchema.extend({ source: z.enum(['ephemeris', 'almanac']) });

export const positionsSchema = z.object({
  at: timeSchema,
  satellites: z.array(satellitePositionSchema.extend({ prn: prnSchema })).describe('Those whose orbit is known'),
});

export type Place = z.infer<typeof placeSchema>;
export type SatellitePosition = z.infer<typeof satellitePositionSchema>;
export type Positions = z.infer<typeof positionsSchema>;
