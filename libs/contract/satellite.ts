import { z } from 'zod';
import { SIGNALS } from '#gps';
import { ADVISORY_CODES, CHAIN_STATES } from '#health';
import {
  carrierStateSchema,
  momentSchema,
  satelliteStateSchema,
  simulatedSchema,
  subjectStateSchema,
} from './constellation.js';
import { evidenceSchema, frameMarkSchema } from './interval.js';
import { satellitePositionSchema } from './position.js';
import { carrierSchema, prnSchema, signalSchema, timeSchema } from './verdict.js';

export const subjectDetailSchema = subjectStateSchema.extend({
  stations: z.array(z.string()).describe('Those that back the verdict at some time of its interval'),
  decidedBy: z.array(frameMarkSchema),
  evidence: evidenceSchema,
});

export const almanacViewSchema = z
  .object({
    transmitter: prnSchema.nullable().describe('The satellite that broadcast it; null for a file'),
    source: z.enum([...SIGNALS, 'YUMA', 'SEM']),
    time: timeSchema,
    age: z.number().describe('Seconds from `time` to `at`'),
    healthy: z.boolean().nullable().describe('No health bit is set; null for a dummy page'),
    healthWord: z.int().optional().describe('LNAV and files'),
    carrierHealth: z.int().optional().describe('CNAV and CNAV-2: 4 is L1, 2 is L2 and 1 is L5'),
    dummy: z.boolean(),
  })
  .describe('What one transmitter or file last said of the satellite. It never changes a status.');

export const advisorySchema = z.object({
  code: z.enum(ADVISORY_CODES),
  prn: prnSchema,
  signal: signalSchema.optional(),
  carrier: carrierSchema.optional(),
  from: timeSchema,
  to: timeSchema,
  detail: z.string(),
});

export const satelliteNoticeSchema = z
  .object({
    number: z.int().describe('Of the first NANU, as YYYYNNN'),
    state: z.enum(CHAIN_STATES),
    from: timeSchema.nullable(),
    to: timeSchema.nullable(),
    scheduled: z.boolean(),
    notices: z.array(z.object({ number: z.int(), kind: z.string(), text: z.string() })),
  })
  .describe('A NANU with those that follow it up');

export const satelliteSchema = satelliteStateSchema.extend({
  ...momentSchema.shape,
  simulated: simulatedSchema,
  carriers: z.record(carrierSchema, subjectDetailSchema.extend({ worst: carrierStateSchema.shape.worst })),
  signals: z.record(signalSchema, subjectDetailSchema),
  position: satellitePositionSchema.nullable(),
  configuration: z.object({ code: z.int(), block: z.string(), signals: z.array(signalSchema) }).nullable(),
  almanacs: z.array(almanacViewSchema).describe('Of the last week, newest first'),
  advisories: z.array(advisorySchema).describe('Those in force'),
  notices: z.array(satelliteNoticeSchema).describe('Those in force, to come, or of the last 30 days'),
});

export type SubjectDetail = z.infer<typeof subjectDetailSchema>;
export type AlmanacView = z.infer<typeof almanacViewSchema>;
export type Satellite = z.infer<typeof satelliteSchema>;
