import { Problem } from '#service';
import { parameter } from '../parameters.js';

export const cursorParameter = parameter('a cursor from an earlier answer, or 0 for the start of the feed', (text) =>
  /^\d{1,18}$/.test(text) ? String(BigInt(text)) : undefined,
);

/** To wait there in silence would skip every transition until the feed had caught up. */
export function requireWithinFeed(name: string, cursor: string, end: string): void {
  if (BigInt(cursor) <= BigInt(end)) return;
  throw Problem.badParameter(
    name,
    `The feed ends at ${end}, so this cursor is from another database, or from before a restore. Take a new snapshot from /v1/constellation.`,
  );
}
