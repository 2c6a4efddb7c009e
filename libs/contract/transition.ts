import { z } from 'zod';
import { TRANSITION_KINDS } from '#health';
import {
  basisSchema,
  cursorSchema,
  prnSchema,
  reasonSchema,
  statusSchema,
  subjectFields,
  timeSchema,
} from './verdict.js';

export const transitionSchema = z
  .object({
    cursor: cursorSchema,
    kind: z.enum(TRANSITION_KINDS),
    prn: prnSchema,
    ...subjectFields,
    at: timeSchema.describe('When it took effect'),
    recordedAt: timeSchema.describe('When navhealth recorded it'),
    previous: statusSchema.describe('The status just before `at`, or the one it replaces at that same time'),
    status: statusSchema,
    basis: basisSchema,
    reasons: z.array(reasonSchema),
    stations: z.array(z.string()).describe('Those known to back the verdict when it was recorded'),
    confirmed: z.boolean(),
    replaces: cursorSchema.nullable().describe('The transition whose verdict was in force at `at`, if this changes it'),
  })
  .describe('Keep the last transition for each satellite, subject and `at`. Each holds until the next `at`.');

export type Transition = z.infer<typeof transitionSchema>;

const trustFields = {
  stalled: z.boolean().describe('Data cannot be committed, so a quiet feed proves nothing'),
  validUntil: timeSchema.describe('From this time on, take all that the feed has said as unknown, until it says more'),
};

export const feedPageFields = {
  next: cursorSchema.describe('The cursor to resume from, also when there is nothing more yet'),
  ...trustFields,
};

export const transitionPageSchema = z.object({ items: z.array(transitionSchema), ...feedPageFields });

export const heartbeatSchema = z.object({
  cursor: cursorSchema.describe('The last event that this stream has sent or passed'),
  time: timeSchema,
  ...trustFields,
});

export type TransitionPage = z.infer<typeof transitionPageSchema>;
export type Heartbeat = z.infer<typeof heartbeatSchema>;
