import { fromUnixMs, type GpsTime } from '#gps';
import type { Head } from '../database/entities.js';
import type { Sql } from '../database/sql.js';
import { readHead, readHeadAsKnown } from '../tables/head.js';

/** A projection that has shown no sign of life for this long has stalled. It gives one every second. */
export const STALL_SECONDS = 30;

export interface Question {
  readonly at: GpsTime | 'now' | 'latest';
  readonly knownAt?: Date;
  /** The wall clock, in Unix milliseconds. */
  readonly now: number;
}

/** The moment that a question is about, and where the store stands. */
export interface AskedMoment extends Pick<Head, 'cursor' | 'latest' | 'prunedBefore'> {
  readonly at: GpsTime;
  /** Absent for today's knowledge, which is also the best answer for a `knownAt` that has not come yet. */
  readonly knownAt?: Date;
  /** It is the present or later, as seen from `knownAt` if there is one, so the fail-safe rules apply. */
  readonly isPresent: boolean;
  /** When the projection counts as stalled unless it shows life again. No record is kept of that for `knownAt`. */
  readonly stallsAt?: GpsTime;
  readonly stalled?: boolean;
}

export function stallTime({ heartbeatAt }: Pick<Head, 'heartbeatAt'>): GpsTime {
  return heartbeatAt ? Math.floor(fromUnixMs(heartbeatAt.getTime())) + STALL_SECONDS : -Infinity;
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
  const moment = { at, knownAt, cursor, latest, prunedBefore: head.prunedBefore, isPresent };
  if (!isPresent || knownAt) return moment;
  const secondsLeft = stallTime(head) - clock;
  return { ...moment, stalled: secondsLeft <= 0, stallsAt: present + secondsLeft };
}
