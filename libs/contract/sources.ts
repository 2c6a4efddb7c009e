import { z } from 'zod';
import { timeSchema } from './verdict.js';

export const sourceStateSchema = z
  .enum(['never_connected', 'connected', 'disconnected', 'reading', 'read', 'failed'])
  .describe('A source of kind `files` is `reading`, and then `read` or `failed`. The others are for lasting sources');

const problemSchema = z.object({ at: timeSchema, message: z.string() });

export const sourceSchema = z.object({
  station: z.string().nullable().describe('Null where the files, connections or content name the stations'),
  source: z.string().describe('Its address, without user, password or query'),
  kind: z.enum(['files', 'stdin', 'tcp', 'tcp-listen', 'ntrip', 'serial', 'tail', 'watch', 'poll']),
  state: sourceStateSchema,
  since: timeSchema.describe('When it entered that state'),
  lastData: timeSchema.nullable().describe('When it last gave GPS data'),
  lastProblem: problemSchema.nullable().describe('It may be over: compare its time with `since` and `lastData`'),
  badFileCount: z.int().describe('Files that could not be read, and have not been mended or removed since'),
  badFiles: z.array(problemSchema.extend({ file: z.string() })).describe('The latest 20 of them'),
});

export const sourcesSchema = z.object({
  items: z.array(sourceSchema).describe('Those of this process, since it started'),
  stationsFile: z
    .object({
      loadedAt: timeSchema,
      problem: problemSchema
        .nullable()
        .describe('Why the latest edit was refused; the stations of `loadedAt` still run'),
    })
    .nullable(),
});

export type SourceState = z.infer<typeof sourceStateSchema>;
export type Source = z.infer<typeof sourceSchema>;
export type SourceList = z.infer<typeof sourcesSchema>;
