import { type GpsTime, HOUR_SECONDS, type Signal, SIGNALS } from '#gps';
import {
  BLOCK_SECONDS,
  blockAddress,
  type Doubt,
  DOUBT_SECONDS,
  DoubtMemory,
  doubtsIn,
  MAX_RECORD_SECONDS,
  type Period,
  SUBJECTS,
} from '#health';
import { blockColumns, hourKeyOf } from '../blocks/keys.js';
import { columns, query, type Sql } from '../database/sql.js';
import { writeDoubts, writeLastDoubts } from '../tables/doubts.js';
import type { Revision } from '../tables/revision.js';
import { type SignalBlock, spansOf } from '../tables/signal-blocks.js';
import type { LoadedBlocks } from './loaded-blocks.js';

/** Keeps the `doubt` table in step with the blocks that are folded, and finds the later history that depends on it. */
export class DoubtChanges {
  private readonly doubts = new Map<number, Doubt[]>();
  private readonly withOtherHealth = new Set<number>();

  /** With `isFresh`, the table is taken to hold nothing for the block. */
  note(key: number, old: SignalBlock, block: SignalBlock, isFresh: boolean): void {
    if (block.healthy_until !== old.healthy_until) this.withOtherHealth.add(key);
    if (block.spans === old.spans && !isFresh) return;
    const { signal } = blockAddress(key);
    const doubts = doubtsIn(signal, spansOf(block));
    const stored = this.doubts.get(key) ?? doubtsIn(signal, spansOf(old));
    if (!sameDoubts(doubts, stored) || (isFresh && doubts.length > 0)) this.doubts.set(key, doubts);
  }

  /** Call it once the blocks have been written, with the hours that this packed. */
  async write(revision: Revision, blocks: LoadedBlocks, packed: readonly number[]): Promise<void> {
    const { sql } = revision;
    const stored = blocks.storedFolded;
    const noted = [...this.doubts.keys()];
    await writeDoubts(sql, new Map([...this.doubts].filter(([key]) => !stored.packedHourOf(key))));
    await writeLastDoubts(sql, stored, [...new Set([...packed, ...noted.map(hourKeyOf)])]);

    const changed = [...new Set([...noted, ...this.withOtherHealth])]
      .map((key) => ({ key, hasOtherDoubts: this.doubts.has(key), isLast: !isSeenAgain(key + 1, blocks) }))
      .filter(({ hasOtherDoubts, isLast }) => hasOtherDoubts || isLast);
    if (changed.length === 0) return;
    const reaches = await query<Period & { prn: number }>(sql, REACH, [
      ...blockColumns(changed.map(({ key }) => key)),
      changed.map(({ hasOtherDoubts }) => hasOtherDoubts),
      changed.map(({ isLast }) => isLast),
    ]);
    for (const { prn, ...period } of reaches) revision.markStale(prn, period);
  }
}

function sameDoubts(a: readonly Doubt[], b: readonly Doubt[]): boolean {
  const isInB = ({ subject, at, until }: Doubt, index: number): boolean =>
    subject === b[index].subject && at === b[index].at && until === b[index].until;
  return a.length === b.length && a.every(isInB);
}

/** Whether a block has its own evidence for or against the signal. */
function isSeenAgain(key: number, blocks: LoadedBlocks): boolean {
  const [{ signal, start }, block] = [blockAddress(key), blocks.foldedAt(key)];
  if (block.healthy_until !== null) return true;
  return doubtsIn(signal, spansOf(block)).some(({ subject, at }) => subject === `signal:${signal}` && at >= start);
}

/**
 * A block's doubts bear on the records that were in force by then. Its doubts and its health also decide whether
 * another signal may vouch for the carrier, unless the next block has seen the signal again. A packed hour has only its
 * last doubt, so the search for one goes on for an hour.
 */
const REACH = `SELECT * FROM (SELECT prn, starts AS from, greatest(
    CASE WHEN has_other_doubts THEN (SELECT max(fit_end) FROM record WHERE prn = changed.prn
      AND time > starts - ${MAX_RECORD_SECONDS} AND time < starts::bigint + ${DOUBT_SECONDS}) END,
    CASE WHEN is_last AND (has_other_doubts OR EXISTS (SELECT FROM doubt WHERE prn = changed.prn AND subject = 'signal:' || changed.signal
        AND at > changed.starts - ${DOUBT_SECONDS} AND at < changed.starts::bigint + ${HOUR_SECONDS} OFFSET 0)
      OR EXISTS (SELECT FROM untrackable WHERE prn = changed.prn AND signal = changed.signal
        AND since > starts - ${MAX_RECORD_SECONDS} AND since < starts + ${BLOCK_SECONDS} OFFSET 0))
    THEN starts + ${BLOCK_SECONDS + DOUBT_SECONDS} END) AS to
  FROM unnest($1::smallint[], $2::text[], $3::int[], $4::boolean[], $5::boolean[])
    AS changed (prn, signal, starts, has_other_doubts, is_last)
  OFFSET 0) reach WHERE "to" > "from"`;

interface MemoryRow {
  readonly index: number;
  readonly subject: Doubt['subject'];
  readonly at: GpsTime | null;
  readonly until: GpsTime;
  readonly healthy_until: GpsTime | null;
}

const SIGNAL_OF_SUBJECT = new Map<string, Signal>(SIGNALS.map((signal) => [`signal:${signal}`, signal]));

/**
 * What each satellite's frames had shown before the start of a block. If that lies within a packed hour, the caller must
 * add what the earlier blocks of the hour showed. Health is read only where it may have ended a doubt or an alarm.
 */
export async function readDoubtMemories(
  sql: Sql,
  wanted: readonly { readonly prn: number; readonly from: GpsTime; readonly hasAlarms: boolean }[],
): Promise<DoubtMemory[]> {
  const rows = await query<MemoryRow>(
    sql,
    `SELECT * FROM (SELECT (position - 1)::int AS index, subject, last.at, last.until, (
         SELECT healthy_until FROM signal_block WHERE prn = wanted.prn AND signal = kind.signal AND starts < wanted.starts
           AND (has_alarms OR last.until < wanted.starts)
           AND starts >= greatest(wanted.starts - ${DOUBT_SECONDS}, last.until) - ${HOUR_SECONDS + BLOCK_SECONDS}
           AND (blocks IS NULL OR starts <= wanted.starts - ${HOUR_SECONDS}) AND healthy_until IS NOT NULL ORDER BY starts DESC LIMIT 1) AS healthy_until
       FROM unnest($1::smallint[], $2::int[], $3::boolean[]) WITH ORDINALITY AS wanted (prn, starts, has_alarms, position)
         CROSS JOIN unnest($4::text[], $5::text[]) AS kind (subject, signal) LEFT JOIN LATERAL (
           SELECT at, until FROM doubt WHERE prn = wanted.prn AND subject = kind.subject AND starts < wanted.starts
             AND at < wanted.starts AND at > wanted.starts - ${MAX_RECORD_SECONDS} ORDER BY at DESC, until DESC LIMIT 1) last ON true
       OFFSET 0) found WHERE at IS NOT NULL OR healthy_until IS NOT NULL`,
    [
      ...columns(
        wanted,
        ({ prn }) => prn,
        ({ from }) => from,
        ({ hasAlarms }) => hasAlarms,
      ),
      SUBJECTS,
      SUBJECTS.map((subject) => SIGNAL_OF_SUBJECT.get(subject) ?? null),
    ],
  );
  const memories = wanted.map(() => new DoubtMemory());
  for (const { index, subject, at, until, healthy_until: healthyUntil } of rows) {
    const signal = SIGNAL_OF_SUBJECT.get(subject);
    if (at !== null) memories[index].noteDoubt({ subject, at, until });
    if (signal && healthyUntil !== null) memories[index].noteHealth(signal, healthyUntil);
  }
  return memories;
}
