import { formatUtc, fromUnixMs, type GpsTime } from '#gps';
import { STALL_SECONDS } from '#health';
import type { Head } from '../database/entities.js';
import type { Sql } from '../database/sql.js';
import { readHead, readHeadAsKnown } from '../tables/head.js';

export interface Question {
  readonly at: GpsTime | 'now' | 'latest';
  readonly knownAt?: Date;
  /** The wall clock, in Unix milliseconds. */
  readonly now: number;
}

/** The moment that a question is about, and where the store stands. */
export interface AskedMoment extends Pick<Head, 'cursor' | 'latest'> {
  /** As it is today, also with `knownAt`. */
  readonly head: Head;
  readonly at: GpsTime;
  /** Absent for today's knowledge, which is also the best answer for a `knownAt` that has not come yet. */
  readonly knownAt?: Date;
  /** It is the present or later, as seen from `knownAt` if there is one, so the fail-safe rules apply. */
  readonly isPresent: boolean;
  /** When the projection counts as stalled unless it shows life again. No record is kept of that for `knownAt`. */
  readonly stallsAt?: GpsTime;
  readonly stalled?: boolean;
}

function stallTime({ heartbeatAt }: Pick<Head, 'heartbeatAt'>): GpsTime {
  return heartbeatAt ? Math.floor(fromUnixMs(heartbeatAt.getTime())) + STALL_SECONDS : -Infinity;
}

/** How far a reader of a feed can trust it. One that has not caught up cannot yet. `now` is in Unix milliseconds. */
export function trustOf(
  head: Pick<Head, 'heartbeatAt'>,
  now: number,
  isCaughtUp: boolean,
): { stalled: boolean; validUntil: string } {
  const clock = Math.floor(fromUnixMs(now));
  const stalled = clock >= stallTime(head);
  return { stalled, validUntil: formatUtc(stalled || !isCaughtUp ? clock : stallTime(head)) };
}

export async function readMoment(sql: Sql, question: Question): Promise<AskedMoment> {
  const knownAt = question.knownAt && question.knownAt.getTime() <= question.now ? question.knownAt : undefined;
  const head = await readHead(sql);
  const { cursor, latest } = knownAt ? await readHeadAsKnown(sql, knownAt) : head;
  const clock = Math.floor(fromUnixMs(knownAt?.getTime() ?? question.now));
  // A receiver's clock or the projection's may lead ours, and now must reflect every transition up to the cursor.
  const present = Math.max(clock, latest ?? clock, knownAt ? clock : (head.publishedUntil ?? clock));
  const at = question.at === 'now' ? present : question.at === 'latest' ? (latest ?? present) : question.at;
  const isPresent = question.at !== 'latest' && at >= clock;
  const moment = { at, knownAt, cursor, latest, head, isPresent };
  if (!isPresent || knownAt) return moment;
  const secondsLeft = stallTime(head) - clock;
  return { ...moment, stalled: secondsLeft <= 0, stallsAt: present + secondsLeft };
}
