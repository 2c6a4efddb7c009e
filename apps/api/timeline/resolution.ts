import { z } from 'zod';
import type { Period } from '#health';

const USUAL_STEPS = 1000;
const MOST_STEPS = 2000;

const error = 'It must be a whole number of seconds, at least 1.';

export const resolutionParameter = z.coerce
  .number({ error })
  .int({ error })
  .min(1, { error })
  .optional()
  .describe(`Seconds in one step. It is raised to keep within ${MOST_STEPS} steps.`);

export function resolutionOf({ from, to }: Period, asked: number | undefined): number {
  return Math.max(asked ?? Math.ceil((to - from) / USUAL_STEPS), Math.ceil((to - from) / MOST_STEPS));
}
