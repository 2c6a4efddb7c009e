import { bySignal, HOUR_SECONDS, SIGNALS } from '#gps';
import {
  blockAddress,
  composeHistory,
  type ConfigurationSpan,
  type Interval,
  joinIntervals,
  type Period,
  type Span,
  splitPeriod,
  SUBJECTS,
  type UntrackableAlarm,
} from '#health';
import { alarmFromJson } from '../tables/fold-json.js';
import { readRecords } from '../tables/records.js';
import type { Revision } from '../tables/revision.js';
import { spansOf } from '../tables/signal-blocks.js';
import { chunks, query, type Sql, together } from '../database/sql.js';
import { IN_WINDOWS, periodColumns } from '../tables/satellite-periods.js';
import { readDoubtMemories } from './doubts.js';
import { readWindowBlocks } from './window-blocks.js';
import { ALARM_REACH_SECONDS } from './watch.js';

/** A period of whole blocks of one satellite. */
export interface Window extends Period {
  readonly prn: number;
}

/** The satellite time whose evidence is read at once, if it has frames. */
const SECONDS_AT_ONCE = 96 * HOUR_SECONDS;
/** An archive of years has no frames, and only a dozen records a day. They take about as much memory as those hours. */
const RECORDS_AT_ONCE = 1000;

/** Composes the history of each window from the stored evidence; by subject, then by time. */
export async function composeWindows(revision: Revision, windows: readonly Window[]): Promise<Interval[][]> {
  const parts = windows.flatMap((window, owner) =>
    splitPeriod(window, SECONDS_AT_ONCE).map((period) => ({ ...period, prn: window.prn, owner })),
  );
  const composed = windows.map((): Interval[] => []);
  const groups: (typeof parts)[] = [];
  let room = 0;
  for (const [index, share] of (await sharesOf(revision.sql, parts)).entries()) {
    if (room <= 0) [groups[groups.length], room] = [[], 1];
    groups[groups.length - 1].push(parts[index]);
    room -= share;
  }
  // PostgreSQL reads for one group while we compose the other.
  for (const pair of chunks(groups, 2)) {
    const found = await together(revision.sql, ...pair.map((group) => () => composeGroup(revision, group)));
    const owners = pair.flat();
    found.flat().forEach((intervals, index) => composed[owners[index].owner].push(...intervals));
  }
  return composed.map((all) =>
    SUBJECTS.flatMap((subject) => joinIntervals(all.filter((each) => each.subject === subject))),
  );
}

type EvidenceRow = { index: number; kind: 'alarm' | 'configuration'; body: string };

const EVIDENCE = `${IN_WINDOWS} (
  (SELECT 'alarm' AS kind, body, since AS time FROM untrackable
   WHERE prn = wanted.prn AND since >= wanted.starts - ${ALARM_REACH_SECONDS} AND since < wanted.ends)
  UNION ALL
  (SELECT 'configuration', json_build_object('prn', prn, 'code', code, 'from', starts, 'to', ends)::text, starts
   FROM configuration WHERE prn = wanted.prn AND known_to IS NULL AND ends > wanted.starts AND starts < wanted.ends)
) found
ORDER BY time`;

const AMOUNTS = `${IN_WINDOWS} (SELECT
  (SELECT count(*)::int FROM record WHERE prn = wanted.prn AND time >= wanted.starts AND time < wanted.ends) AS records,
  EXISTS (SELECT FROM signal_block WHERE prn = wanted.prn AND signal = ANY ('{${SIGNALS.join()}}')
    AND starts > wanted.starts - ${HOUR_SECONDS} AND starts < wanted.ends OFFSET 0) AS has_frames) found
ORDER BY 1`;

/** How much each window takes of what is read at once. */
async function sharesOf(sql: Sql, windows: readonly Window[]): Promise<number[]> {
  const byTime = windows.map(({ from, to }) => (to - from) / SECONDS_AT_ONCE);
  if (byTime.reduce((sum, share) => sum + share, 0) <= 2) return byTime;
  const amounts = await query<{ records: number; has_frames: boolean }>(sql, AMOUNTS, periodColumns(windows));
  return amounts.map((each, index) => (each.records + 1) / RECORDS_AT_ONCE + (each.has_frames ? byTime[index] : 0));
}

async function composeGroup(revision: Revision, windows: readonly Window[]): Promise<Interval[][]> {
  const { sql, head, siteMap, recordsInHand } = revision;
  const [rows, records, folded] = await together(
    sql,
    () => query<EvidenceRow>(sql, EVIDENCE, periodColumns(windows)),
    () => readRecords(sql, windows, recordsInHand),
    () => readWindowBlocks(revision, windows),
  );
  const alarmed = new Set(rows.filter(({ kind }) => kind === 'alarm').map(({ index }) => index));
  const memories = await readDoubtMemories(
    sql,
    windows.map((each, index) => ({ ...each, hasAlarms: alarmed.has(index) })),
  );
  const evidence = windows.map(({ prn }, index) => ({
    ...{ prn, records: records[index], before: memories[index] },
    spans: bySignal((): Span[] => []),
    alarms: [] as UntrackableAlarm[],
    configurations: [] as ConfigurationSpan[],
  }));
  for (const { index, key, block } of folded) {
    const { signal, start } = blockAddress(key);
    if (start >= windows[index].from) evidence[index].spans[signal].push(...spansOf(block));
    else for (const span of spansOf(block)) evidence[index].before.noteSpan(signal, span);
  }
  for (const { index, kind, body } of rows) {
    if (kind === 'alarm') evidence[index].alarms.push(alarmFromJson(body));
    else evidence[index].configurations.push(JSON.parse(body) as ConfigurationSpan);
  }
  return windows.map((window, index) => composeHistory(evidence[index], window, { profile: head.profile, siteMap }));
}
