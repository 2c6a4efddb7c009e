import { z } from 'zod';
import type { OutgoingMessage } from './kafka-client.js';
import type { ConsumedMessage } from './batch-coalescer.js';
import { MAX_MESSAGE_BYTES } from './wire-schema.js';

const MAX_KEY_BYTES = 1024;
const MAX_CAUSE_LENGTH = 1024;
const digits = z.string().regex(/^\d+$/);

export const deadLetterHeadersSchema = z.object({
  cause: z.string().describe('Why the message was set aside.'),
  topic: z.string(),
  partition: digits,
  offset: digits,
  bytes: digits.describe(`The size of the original value, of which the first ${MAX_MESSAGE_BYTES} bytes are kept.`),
});

/** The message as it came, so that it can be sent again, cut only where the broker might otherwise refuse it. */
export function deadLetter({ topic, partition, offset, key, value }: ConsumedMessage, cause: string): OutgoingMessage {
  const headers: z.infer<typeof deadLetterHeadersSchema> = {
    cause: cause.slice(0, MAX_CAUSE_LENGTH),
    topic,
    partition: String(partition),
    offset,
    bytes: String(value?.length ?? 0),
  };
  return {
    key: key?.subarray(0, MAX_KEY_BYTES) ?? null,
    value: value?.subarray(0, MAX_MESSAGE_BYTES) ?? null,
    headers,
  };
}
