import { duration, parseTime, SECOND, utc } from '../time/format.js';
import type { Live } from './live.js';

/** Why the page cannot be trusted to show the present. */
export interface Condition {
  readonly label: string;
  readonly detail: string;
}

/** Five slots of L1 C/A, and well within the two minutes for which a verdict holds. */
const STALE_MS = 30 * SECOND;

export function dataAge({ now, clock }: Live): number | undefined {
  return now.latest === null ? undefined : Math.max(0, clock - parseTime(now.latest));
}

export function conditionOf(live: Live): Condition | undefined {
  const { now, failure, expired, recordingsOnly } = live;
  const shown = expired ? 'so every present status shows as unknown' : 'and may no longer be true';
  if (failure !== undefined) {
    return { label: 'Connection lost', detail: `${failure} Its last answer is from ${utc(now.at)}, ${shown}.` };
  }
  if (now.stalled) {
    return {
      label: 'Processing has stopped',
      detail: 'The projection is not running, so every present status is unknown.',
    };
  }
  if (expired) return { label: 'Out of date', detail: `The server's last answer is from ${utc(now.at)}, ${shown}.` };
  const age = dataAge(live);
  if (recordingsOnly || now.latest === null || age === undefined || age < STALE_MS) return undefined;
  return { label: 'Data is stale', detail: `The newest observation is ${duration(age)} old, from ${utc(now.latest)}.` };
}
