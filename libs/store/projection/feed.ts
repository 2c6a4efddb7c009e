import { amendFeed, NO_STATIONS, NOT_OBSERVED, type Published, stationNames, stationsOf, unitePeriods } from '#health';
import type { StationDirectory } from '../log/stations.js';
import {
  CURRENT_IN_SCOPE,
  everySubject,
  readIntervals,
  type Scope,
  scopeColumns,
  SCOPES,
} from '../tables/intervals.js';
import type { Revision } from '../tables/revision.js';
import { query, write, together } from '../database/sql.js';

/** The subjects whose verdict has changed merely because time has passed since the last call. */
export async function dueSubjects(revision: Revision): Promise<Scope[]> {
  const { sql, head, present } = revision;
  const period = { from: Math.min(head.publishedUntil ?? present, present), to: present };
  head.publishedUntil = present;
  const scopes = everySubject(period);
  const due = await query<{ index: number }>(
    sql,
    `SELECT (position - 1)::int AS index FROM ${SCOPES} WHERE EXISTS (
       SELECT FROM ${CURRENT_IN_SCOPE} AND (starts > scope.starts OR ends < scope.ends) OFFSET 0)`,
    scopeColumns(scopes.map((scope) => ({ ...scope, to: present + 1 }))),
  );
  return due.map(({ index }) => scopes[index]);
}

const OF_SUBJECT = 'transition WHERE prn = scope.prn AND subject = scope.subject';

/** The latest transition for each time: the last before the scope, all within it, and the first after it. */
const PUBLISHED = `SELECT (position - 1)::int AS scope, found.* FROM ${SCOPES}, LATERAL (
  SELECT DISTINCT ON (at) cursor, kind, at, status, basis, reasons, confirmed FROM ${OF_SUBJECT}
    AND at >= coalesce((SELECT max(at) FROM ${OF_SUBJECT} AND at < scope.starts), scope.starts)
    AND at <= coalesce((SELECT min(at) FROM ${OF_SUBJECT} AND at > scope.ends), scope.ends)
  ORDER BY at, cursor DESC) found ORDER BY at`;

/** Appends the transitions that make the feed agree with history in these scopes, both of whose ends count. */
export async function publishTransitions(
  revision: Revision,
  unannounced: readonly Scope[],
  directory: StationDirectory,
): Promise<void> {
  if (unannounced.length === 0) return;
  const { sql, head, present, recordedAt } = revision;
  const scopes = uniteScopes(unannounced);
  const touching = scopes.map((scope) => ({ ...scope, from: scope.from - 1, to: scope.to + 1 }));
  const [intervals, rows] = await together(
    sql,
    () => readIntervals(sql, touching),
    () => query<Published & { scope: number }>(sql, PUBLISHED, scopeColumns(scopes)),
  );
  const published = scopes.map((): Published[] => []);
  for (const row of rows) published[row.scope].push(row);

  const amendments = scopes
    .flatMap((window, index) => {
      const own = amendFeed({ published: published[index], intervals: intervals[index], window, present });
      return own.map((amendment) => ({ ...amendment, prn: window.prn, subject: window.subject }));
    })
    .sort((a, b) => a.at - b.at);
  if (amendments.length === 0) return;

  const involved = amendments.reduce((all, { interval }) => (interval ? all | stationsOf(interval) : all), NO_STATIONS);
  const nameOf = await directory.namer(sql, involved);
  const transitions = amendments.map(({ prn, subject, at, kind, previous, interval, replaces }, index) => {
    const { status, basis, reasons } = interval ?? NOT_OBSERVED;
    return {
      cursor: String(BigInt(head.cursor) + BigInt(index + 1)),
      ...{ prn, subject, at, kind, previous: previous.status, status, basis, reasons, replaces },
      stations: interval ? stationNames(interval, nameOf) : [],
      confirmed: interval?.confirmed ?? false,
      recorded_at: recordedAt,
    };
  });
  await write(sql, 'INSERT INTO transition SELECT * FROM json_populate_recordset(NULL::transition, $1)', [
    JSON.stringify(transitions),
  ]);
  head.cursor = transitions[transitions.length - 1].cursor;
  revision.changed = true;
}

function uniteScopes(scopes: readonly Scope[]): Scope[] {
  const bySubject = new Map<string, Scope[]>();
  for (const scope of scopes) {
    const key = `${scope.prn} ${scope.subject}`;
    bySubject.set(key, [...(bySubject.get(key) ?? []), scope]);
  }
  return [...bySubject.values()].flatMap((own) => unitePeriods(own).map((period) => ({ ...own[0], ...period })));
}
