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
import { blocksIn } from '../blocks/block-table.js';
import { alarmFromJson, spansFromJson } from '../tables/fold-json.js';
import { readRecords } from '../tables/records.js';
import type { Revision } from '../tables/revision.js';
import { blockOfBytes, SIGNAL_BLOCKS, type SignalRow } from '../tables/signal-blocks.js';
import { columns, query, together, chunks } from '../database/sql.js';
import { readDoubtMemories } from './doubts.js';
import { ALARM_REACH_SECONDS } from './watch.js';

/** A period of whole blocks of one satellite. */
export interface Window extends Period {
  readonly prn: number;
}

/** The satellite time whose evidence is read at once. */
const SECONDS_AT_ONCE = 96 * HOUR_SECONDS;

/** Composes the history of each window from the stored evidence; by subject, then by time. */
export async function composeWindows(revision: Revision, windows: readonly Window[]): Promise<Interval[][]> {
  const parts = windows.flatMap((window, owner) =>
    splitPeriod(window, SECONDS_AT_ONCE).map((period) => ({ ...period, prn: window.prn, owner })),
  );
  const composed = windows.map((): Interval[] => []);
  const groups: (typeof parts)[] = [];
  let room = 0;
  for (const part of parts) {
    if (room <= 0) [groups[groups.length], room] = [[], SECONDS_AT_ONCE];
    groups[groups.length - 1].push(part);
    room -= part.to - part.from;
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

const IN_WINDOWS = `SELECT (position - 1)::int AS index, found.*
FROM unnest($1::smallint[], $2::int[], $3::int[]) WITH ORDINALITY AS wanted (prn, starts, ends, position), LATERAL`;

const FOLDED_OF_TRACK = `SELECT prn, signal, starts, blocks, folded, first_slot, spans, NULL AS dropouts, NULL AS state
  FROM signal_block WHERE prn = wanted.prn AND signal = each.signal`;

/** The rows in each window, and the packed hour in which it begins. */
const FOLDED = `${IN_WINDOWS} (
  SELECT own.* FROM unnest('{${SIGNALS.join()}}'::text[]) AS each (signal), LATERAL (
    (${FOLDED_OF_TRACK} AND starts >= wanted.starts AND starts < wanted.ends) UNION ALL
    (${FOLDED_OF_TRACK} AND starts = wanted.starts / ${HOUR_SECONDS} * ${HOUR_SECONDS} AND starts < wanted.starts AND blocks IS NOT NULL)) own
) found`;

const EVIDENCE = `${IN_WINDOWS} (
  (SELECT 'alarm' AS kind, body, since AS time FROM untrackable
   WHERE prn = wanted.prn AND since >= wanted.starts - ${ALARM_REACH_SECONDS} AND since < wanted.ends)
  UNION ALL
  (SELECT 'configuration', json_build_object('prn', prn, 'code', code, 'from', starts, 'to', ends)::text, starts
   FROM configuration WHERE prn = wanted.prn AND known_to IS NULL AND ends > wanted.starts AND starts < wanted.ends)
) found
ORDER BY time`;

async function composeGroup({ sql, head, siteMap }: Revision, windows: readonly Window[]): Promise<Interval[][]> {
  const bounds = columns(
    windows,
    ({ prn }) => prn,
    ({ from }) => from,
    ({ to }) => to,
  );
  const [rows, records, folded] = await together(
    sql,
    () => query<EvidenceRow>(sql, EVIDENCE, bounds),
    () => readRecords(sql, windows),
    () => query<SignalRow & { index: number }>(sql, FOLDED, bounds),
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
  for (const row of folded.sort((a, b) => a.starts - b.starts)) {
    const [{ spans, before }, { from, to }] = [evidence[row.index], windows[row.index]];
    for (const [key, bytes] of blocksIn(SIGNAL_BLOCKS, row)) {
      const { signal, start } = blockAddress(key);
      if (start >= to) break;
      const own = spansFromJson(blockOfBytes(key, bytes).spans);
      if (start >= from) spans[signal].push(...own);
      else for (const span of own) before.noteSpan(signal, span);
    }
  }
  for (const { index, kind, body } of rows) {
    if (kind === 'alarm') evidence[index].alarms.push(alarmFromJson(body));
    else evidence[index].configurations.push(JSON.parse(body) as ConfigurationSpan);
  }
  return windows.map((window, index) => composeHistory(evidence[index], window, { profile: head.profile, siteMap }));
}
