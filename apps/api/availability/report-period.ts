import { DAY_SECONDS, fromUnixMs } from '#gps';
import type { Period } from '#health';
import { Problem } from '#service';
import { readObservedPeriod, type Selection, type Sql } from '#store';
import { periodOf } from '../parameters.js';

const DEFAULT_PERIOD_SECONDS = 30 * DAY_SECONDS;

/** A record's fit reaches into the future, but a report is of what has happened. */
export async function reportPeriod(sql: Sql, request: Selection & Partial<Period>): Promise<Period> {
  const asked = periodOf(request);
  const now = Math.floor(fromUnixMs(Date.now()));
  if (asked.from >= now) throw Problem.badParameter('from', 'It must be in the past.');
  if (asked.to <= 0) throw Problem.badParameter('to', 'It must be after 1980-01-06, when GPS time began.');
  const limit = Math.min(Math.ceil(asked.to), now);
  const observed = await readObservedPeriod(sql, request, limit);
  const endsWithData = request.to === undefined && observed !== undefined && observed.to > asked.from;
  const to = endsWithData ? Math.min(observed.to, limit) : limit;
  const from = request.from ?? Math.max(observed?.from ?? 0, to - DEFAULT_PERIOD_SECONDS);
  return { from: Math.max(0, Math.floor(from)), to };
}
