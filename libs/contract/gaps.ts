import { z } from 'zod';
import { nextPageSchema } from './interval.js';
import { timeSchema } from './verdict.js';

export const gapSchema = z
  .object({
    id: z.string(),
    topic: z.string(),
    partition: z.int(),
    firstOffset: z.int(),
    messages: z.int().describe('How many were lost. One message can hold many frames.'),
    from: timeSchema
      .nullable()
      .describe('They were published after this. Null if nothing is known to have come before.'),
    to: timeSchema.describe('They were published before this'),
    foundAt: timeSchema,
  })
  .describe('Messages that Kafka deleted before the projection had read them');
export type Gap = z.infer<typeof gapSchema>;

export const gapPageSchema = z.object({ items: z.array(gapSchema), next: nextPageSchema });
export type GapPage = z.infer<typeof gapPageSchema>;
