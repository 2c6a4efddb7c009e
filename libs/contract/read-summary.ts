import { z } from 'zod';
import { signalSchema } from './verdict.js';

export const readSummarySchema = z.object({
  formats: z.array(z.string()),
  bytes: z.int(),
  frames: z.record(signalSchema, z.int()).describe('GPS frames read, duplicates and failed ones included'),
  failedFrames: z.int(),
  mislabelledFrames: z.int(),
  records: z.int(),
  almanacs: z.int(),
  notices: z.int(),
  ranging: z
    .partialRecord(z.enum(['epoch', 'ionosphere', 'precise', 'antenna']), z.int())
    .optional()
    .describe('Epochs of pseudoranges and of precise orbits, ionosphere models and antennas, if there were any'),
  skipped: z.record(z.string(), z.int()).describe('How much was passed over, by cause'),
  problems: z.array(z.object({ line: z.int().optional(), cause: z.string() })),
  warnings: z.array(z.string()),
});
