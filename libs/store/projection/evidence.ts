import { HOUR_SECONDS, type Signal } from '#gps';
import {
  composeHistory,
  type ConfigurationSpan,
  type Interval,
  joinIntervals,
  MAX_RECORD_SECONDS,
  type Period,
  type RecordRead,
  RELAPSE_SECONDS,
  type Span,
  splitPeriod,
  SUBJECTS,
  type UntrackableAlarm,
} from '#health';
import { fromJson } from '../database/json.js';
import type { Revision } from '../tables/revision.js';
import { columns, query } from '../database/sql.js';
import { ALARM_REACH_SECONDS } from './watch.js';

/** A period of whole blocks of one satellite. */
export interface Window extends Period {
  readonly prn: number;
}

/** The most satellite time whose evidence is in memory at once. */
const SECONDS_AT_ONCE = 96 * HOUR_SECONDS;

/** Composes the history of each window from the stored evidence; by subject, then by time. */
export async function composeWindows(revision: Revision, windows: readonly Window[]): Promise<Interval[][]> {
  const parts = windows.flatMap((window, owner) =>
    splitPeriod(window, SECONDS_AT_ONCE).map((period) => ({ ...period, prn: window.prn, owner })),
  );
  const composed = windows.map((): Interval[] => []);
  for (let first = 0; first < parts.length;) {
    let end = first;
    for (let seconds = 0; end < parts.length && seconds < SECONDS_AT_ONCE; end++)
      seconds += parts[end].to - parts[end].from;
    const group = parts.slice(first, end);
    (await composeGroup(revision, group)).forEach((intervals, index) =>
      composed[group[index].owner].push(...intervals),
    );
    first = end;
  }
  return composed.map((all) =>
    SUBJECTS.flatMap((subject) => joinIntervals(all.filter((each) => each.subject === subject))),
  );
}

type EvidenceRow = { index: number; body: string } & (
  { kind: 'spans'; signal: Signal } | { kind: 'alarm' | 'configuration' | 'record' }
);

const EVIDENCE = `
SELECT (position - 1)::int AS index, found.*
FROM unnest($1::smallint[], $2::int[], $3::int[]) WITH ORDINALITY AS wanted (prn, starts, ends, position), LATERAL (
  (SELECT 'spans' AS kind, signal, spans AS body, starts AS time FROM signal_block
   WHERE prn = wanted.prn AND signal IN ('L1CA', 'L1C', 'L2C', 'L5') AND starts >= wanted.starts AND starts < wanted.ends)
  UNION ALL
  (SELECT 'alarm', signal, body, since FROM untrackable
   WHERE prn = wanted.prn AND since >= wanted.starts - ${ALARM_REACH_SECONDS} AND since < wanted.ends)
  UNION ALL
  (SELECT 'configuration', NULL, json_build_object('prn', prn, 'code', code, 'from', starts, 'to', ends)::text, starts
   FROM configuration WHERE prn = wanted.prn AND known_to IS NULL AND ends > wanted.starts AND starts < wanted.ends)
  UNION ALL
  (SELECT 'record', NULL, body::text, time FROM record
   WHERE prn = wanted.prn AND orbit_of IS NULL AND time < wanted.ends AND time >= (
     SELECT least(min(time), wanted.starts) - ${RELAPSE_SECONDS} FROM record WHERE prn = wanted.prn
       AND time >= wanted.starts - ${MAX_RECORD_SECONDS} AND time <= wanted.starts AND fit_end > wanted.starts))
) found
ORDER BY time`;

async function composeGroup({ sql, head }: Revision, windows: readonly Window[]): Promise<Interval[][]> {
  const rows = await query<EvidenceRow>(
    sql,
    EVIDENCE,
    columns(
      windows,
      ({ prn }) => prn,
      ({ from }) => from,
      ({ to }) => to,
    ),
  );
  const evidence = windows.map(({ prn }) => ({
    prn,
    spans: { L1CA: [], L1C: [], L2C: [], L5: [] } as Record<Signal, Span[]>,
    alarms: [] as UntrackableAlarm[],
    configurations: [] as ConfigurationSpan[],
    records: [] as RecordRead[],
  }));
  for (const row of rows) {
    const { spans, alarms, configurations, records } = evidence[row.index];
    if (row.kind === 'spans') spans[row.signal].push(...fromJson<Span[]>(row.body));
    else if (row.kind === 'alarm') alarms.push(fromJson(row.body));
    else (row.kind === 'record' ? records : configurations).push(JSON.parse(row.body));
  }
  return windows.map((window, index) => composeHistory(evidence[index], window, head.profile));
}
