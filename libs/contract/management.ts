import { z } from 'zod';
import { IMPORT_KINDS, STATION_ACTIONS } from '#health';
import { nextPageSchema } from './interval.js';
import { timeSchema } from './verdict.js';

const idSchema = z.string().regex(/^\d+$/);

const decided = {
  id: idSchema,
  note: z.string(),
  by: z.string(),
  at: timeSchema,
  applied: z.boolean().describe('The projection has taken it up. `rules.rejudging` shows what is still to be judged.'),
};

export const retractionSchema = z
  .object({
    ...decided,
    station: z.string().describe('A station, or the source of an import'),
    from: timeSchema.nullable(),
    to: timeSchema.nullable().describe('Without an end, it also covers what is still to come'),
    import: idSchema.nullable().describe('The import that gave its station and period'),
    undone: z.object({ at: timeSchema, by: z.string() }).nullable(),
  })
  .describe('Evidence that is taken out of every verdict. The log keeps it.');

export const retractionPageSchema = z.object({ items: z.array(retractionSchema), next: nextPageSchema });

export const importSchema = z
  .object({
    id: idSchema,
    source: z.string().describe('The name that its evidence bears in verdicts'),
    by: z.string().nullable().describe('The token that sent it, if that is known'),
    at: timeSchema.nullable().describe('When it began to arrive; null if version 0.1.0 kept no note of that'),
    from: timeSchema.nullable().describe('The period of its evidence; null if none is dated'),
    to: timeSchema.nullable(),
    kinds: z.array(z.enum(IMPORT_KINDS)),
    retraction: idSchema.nullable().describe('One in force that covers all of it'),
  })
  .describe('A file, or pushes from one source that followed each other');

export const importPageSchema = z.object({ items: z.array(importSchema), next: nextPageSchema });

export const stationDecisionSchema = z
  .object({
    ...decided,
    station: z.string(),
    action: z.enum(STATION_ACTIONS),
    name: z.string().optional().describe('`rename`: the new name'),
    site: z.string().nullable().optional().describe('`add` and `group`: its site, or null for none'),
    from: timeSchema.optional().describe('`quarantine` and `release`: from when'),
    until: timeSchema.optional().describe('`silence`: its end'),
  })
  .describe('Something that an operator has done to a station');

export const managementSchema = z
  .object({
    site: z.string().nullable().describe('The site that an operator has put it in'),
    quarantinedSince: timeSchema.nullable().describe('It is heard and counted, but has no vote'),
    silencedUntil: timeSchema.nullable().describe('Until then it raises no alert'),
    retired: z.boolean(),
    formerNames: z.array(z.string()),
    renamedTo: z.string().nullable(),
  })
  .describe('What the decisions of operators add up to');

export const expectedStationSchema = z
  .object({ id: z.string(), management: managementSchema })
  .describe('One that has been added, and not yet heard');

export type Retraction = z.infer<typeof retractionSchema>;
export type RetractionPage = z.infer<typeof retractionPageSchema>;
export type Import = z.infer<typeof importSchema>;
export type ImportPage = z.infer<typeof importPageSchema>;
export type StationDecision = z.infer<typeof stationDecisionSchema>;
export type Management = z.infer<typeof managementSchema>;
export type ExpectedStation = z.infer<typeof expectedStationSchema>;
