import { EVERY_PRN, type GpsTime } from '#gps';
import { type Interval, type Join, type Period, stationSetOfAll, type Subject, SUBJECTS } from '#health';
import { columns, query, type Sql } from '../database/sql.js';
import { type Extent, readExtents } from './growth.js';

/** One subject of one satellite, over a period. Infinite ends are welcome. */
export interface Scope extends Period {
  readonly prn: number;
  readonly subject: Subject;
}

export function everySubject(period: Period): Scope[] {
  return EVERY_PRN.flatMap((prn) => SUBJECTS.map((subject) => ({ ...period, prn, subject })));
}

export interface IntervalRow extends Pick<Interval, 'prn' | 'subject' | 'status' | 'basis' | 'reasons' | 'confirmed'> {
  /** Which of the scopes found it. */
  readonly scope: number;
  readonly id: string;
  readonly starts: GpsTime;
  readonly ends: GpsTime;
  readonly decided_by: Interval['decidedBy'];
  readonly sources: string[] | null;
}

export interface Stamped {
  readonly id: string;
  readonly changed_at: Date;
}

/** The stations that back an interval, and the block in which each first did. */
export interface StationColumns {
  readonly stations: readonly number[];
  readonly joined: readonly GpsTime[];
}

const LAST_SECOND = 2 ** 31 - 1;

export const SCOPES = `unnest($1::smallint[], $2::text[], $3::int[], $4::int[])
  WITH ORDINALITY AS scope (prn, subject, starts, ends, position)`;

export function scopeColumns(scopes: readonly Scope[]): unknown[] {
  const storable = (time: number): number => Math.min(Math.max(time, -1), LAST_SECOND);
  return columns(
    scopes,
    ({ prn }) => prn,
    ({ subject }) => subject,
    ({ from }) => storable(Math.floor(from)),
    ({ to }) => storable(Math.ceil(to)),
  );
}

const IN_SCOPE = 'prn = scope.prn AND subject = scope.subject AND starts < scope.ends AND ends > scope.starts';

/** Intervals do not overlap, so the index scan can begin at the last one that starts by the start of the scope. */
export const CURRENT_IN_SCOPE = `health_interval WHERE ${IN_SCOPE} AND starts >= coalesce((
  SELECT max(starts) FROM health_interval WHERE prn = scope.prn AND subject = scope.subject AND starts <= scope.starts
), scope.starts)`;

const FIELDS = 'id, prn, subject, starts, status, basis, reasons, decided_by, sources, confirmed';
export const ALL_COLUMNS = `${FIELDS}, ends, stations, joined, known_from, changed_at`;

function current(fields: string): string {
  return `SELECT (position - 1)::int AS scope, found.* FROM ${SCOPES}, LATERAL (
    SELECT ${fields} FROM ${CURRENT_IN_SCOPE} ORDER BY starts LIMIT $5) found`;
}

/** pg parses JSON several times faster than it parses an array. */
export const STATION_COLUMNS = 'to_json(stations) AS stations, to_json(joined) AS joined';

/** They may have grown since, so those that begin by the start of the scope may not have reached it, and do not count. */
const AS_KNOWN = `SELECT (position - 1)::int AS scope, found.* FROM ${SCOPES}, LATERAL (
  SELECT ${FIELDS}, ends, ${STATION_COLUMNS}, changed_at,
    count(*) FILTER (WHERE starts > scope.starts) OVER (ORDER BY starts) AS place
  FROM (
    (SELECT ${ALL_COLUMNS} FROM ${CURRENT_IN_SCOPE} AND known_from <= $6 ORDER BY starts LIMIT $5::bigint + 1)
    UNION ALL
    (SELECT ${ALL_COLUMNS} FROM superseded_interval WHERE ${IN_SCOPE} AND known_from <= $6 AND known_to > $6)
  ) version) found WHERE $5 IS NULL OR place <= $5`;

export interface IntervalOptions {
  /** The most intervals to give for each scope: the earliest. */
  readonly limit?: number;
  /** Answer as we would have answered then. */
  readonly knownAt?: Date;
}

async function readRows<Row extends IntervalRow>(
  sql: Sql,
  statement: string,
  scopes: readonly Scope[],
  more: unknown[],
): Promise<Row[][]> {
  const found = scopes.map((): Row[] => []);
  if (scopes.length === 0) return found;
  const rows = await query<Row>(sql, statement, [...scopeColumns(scopes), ...more]);
  for (const row of rows) found[row.scope].push(row);
  return found.map((own) => own.sort((a, b) => a.starts - b.starts));
}

/** For each scope, the whole intervals that overlap it, in time order. */
export async function readIntervals(
  sql: Sql,
  scopes: readonly Scope[],
  { limit, knownAt }: IntervalOptions = {},
): Promise<Interval[][]> {
  const found = knownAt
    ? await readAsKnown(sql, scopes, knownAt, limit)
    : await readRows<WholeRow>(sql, current(`${FIELDS}, ends, ${STATION_COLUMNS}`), scopes, [limit ?? null]);
  return found.map((rows) => rows.map((row) => intervalOf(row, joinsOf(row))));
}

type WholeRow = IntervalRow & StationColumns;

async function readAsKnown(sql: Sql, scopes: readonly Scope[], knownAt: Date, limit?: number): Promise<WholeRow[][]> {
  const found = await readRows<WholeRow & Stamped>(sql, AS_KNOWN, scopes, [limit ?? null, knownAt]);
  const grown = found.flat().filter((row) => row.changed_at > knownAt);
  const extents = await readExtents(sql, new Set(grown.map(({ id }) => id)), knownAt);
  return found.map((rows, index) =>
    rows
      .map((row) => beforeGrowth(row, extents.get(row.id)))
      .filter(({ ends }) => ends > scopes[index].from)
      .slice(0, limit),
  );
}

/** Version 0.1.0 also confirmed an interval in place, when its second station came. */
function beforeGrowth(row: WholeRow, extent: Extent | undefined): WholeRow {
  if (!extent) return row;
  const confirmed = row.confirmed && (row.sources !== null || extent.stations >= 2);
  return { ...row, ends: extent.ends, stations: row.stations.slice(0, extent.stations), confirmed };
}

/** The same, without their stations. */
export function readOutlineRows(sql: Sql, scopes: readonly Scope[]): Promise<(IntervalRow & Stamped)[][]> {
  return readRows(sql, current(`${FIELDS}, ends, changed_at`), scopes, [null]);
}

export function intervalOf(row: IntervalRow, joins: readonly Join[]): Interval {
  const { prn, subject, starts: from, ends: to, status, basis, reasons, decided_by: decidedBy, confirmed } = row;
  return {
    prn,
    subject,
    from,
    to,
    status,
    basis,
    reasons,
    decidedBy,
    sources: row.sources ?? undefined,
    joins,
    confirmed,
  };
}

export function joinsOf({ stations, joined }: StationColumns): Join[] {
  const byBlock = new Map<GpsTime, number[]>();
  for (let index = 0; index < stations.length; index++) {
    const own = byBlock.get(joined[index]);
    if (own) own.push(stations[index]);
    else byBlock.set(joined[index], [stations[index]]);
  }
  return [...byBlock]
    .map(([block, own]) => ({ block, stations: stationSetOfAll(own) }))
    .sort((a, b) => a.block - b.block);
}
