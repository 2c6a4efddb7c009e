import { randomUUID } from 'node:crypto';
import { type GpsTime, HOUR_SECONDS } from '#gps';
import { blockStart, type Period, type SiteLayout, type SiteMap, type Stay, staysOf, unitePeriods } from '#health';
import { storableTime } from '../database/snapshot.js';
import { columns, query, type Sql, write } from '../database/sql.js';
import type { PositionReport } from '../log/batch.js';
import { notExcluded, readRoster, writeExclusions } from '../tables/decisions.js';
import type { Revision } from '../tables/revision.js';
import { addPutOffTallies } from './tallies.js';
import { readSiteMap } from '../tables/site-maps.js';

const END_OF_TIME = 2 ** 31 - 1;

/** A station or a file whose site may be another from some time on. */
interface Suspect {
  readonly name: string;
  readonly from: GpsTime;
}

/**
 * Brings the sites up to date with new position reports, and with names that are newly grouped. Returns the
 * periods whose evidence now counts differently, and must be judged again.
 */
export async function updateSites(
  revision: Revision,
  reports: readonly Pick<PositionReport, 'station' | 'time'>[],
  grouped: readonly string[],
): Promise<Period[]> {
  const suspects = [...(await updateStays(revision.sql, reports)), ...grouped.map((name) => ({ name, from: 0 }))];
  if (suspects.length === 0) return [];
  const before = revision.siteMap;
  revision.head.siteStamp = randomUUID();
  revision.siteMap = await readSiteMap(revision.sql, revision.head);
  revision.changed = true;
  const regrouped = suspects.flatMap((suspect) => regroupings(suspect, before, revision.siteMap));
  const { frames, records } = await readEvidencePeriods(revision.sql, regrouped);
  return [...frames, ...records];
}

/** Thins each station's reports again, from its last stay before the earliest new one. */
async function updateStays(sql: Sql, reports: readonly Pick<PositionReport, 'station' | 'time'>[]): Promise<Suspect[]> {
  if (reports.length === 0) return [];
  const stations = await query<{
    id: number;
    name: string;
    is_first: boolean;
    old: Stay[] | null;
    reports: Stay[] | null;
  }>(
    sql,
    `SELECT id, name, anchor.time IS NULL AS is_first,
       (SELECT json_agg(json_build_object('time', time, 'position', position) ORDER BY time, position)
        FROM station_stay WHERE station = id AND time > coalesce(anchor.time, -1)) AS old,
       (SELECT json_agg(json_build_object('time', time, 'position', position)) FROM (
          SELECT anchor.time, anchor.position WHERE anchor.time IS NOT NULL UNION ALL
          SELECT time, position FROM station_position WHERE station = id AND time >= new.time
            AND ${notExcluded('station.name', 'station_position.time')} UNION ALL
          SELECT time, position FROM station_stay WHERE station = id AND time > anchor.time AND time < new.time) later) AS reports
     FROM (SELECT station AS id, min(time) AS time FROM unnest($1::int[], $2::int[]) AS each (station, time) GROUP BY 1) new
       JOIN station USING (id) LEFT JOIN LATERAL (
         SELECT time, position FROM station_stay WHERE station = id AND time < new.time
         ORDER BY time DESC, position DESC LIMIT 1) anchor ON true`,
    columns(
      reports,
      ({ station }) => station,
      ({ time }) => time,
    ),
  );
  const changes = stations.flatMap(({ id, name, is_first: isFirst, old, reports: later }) => {
    const stays = staysOf(later ?? []).slice(isFirst ? 0 : 1);
    if (JSON.stringify(stays) === JSON.stringify(old ?? [])) return [];
    const since = Math.min(stays.at(0)?.time ?? END_OF_TIME, old?.at(0)?.time ?? END_OF_TIME);
    // A station's first stay also covers all time before it.
    return { id, name, stays, since, from: isFirst ? 0 : blockStart(since) };
  });
  if (changes.length === 0) return [];
  await write(
    sql,
    'DELETE FROM station_stay USING unnest($1::int[], $2::int[]) AS changed (id, since) WHERE station = id AND time >= since',
    columns(
      changes,
      ({ id }) => id,
      ({ since }) => since,
    ),
  );
  const rows = changes.flatMap(({ id, stays }) => stays.map((stay) => ({ station: id, ...stay })));
  await write(sql, 'INSERT INTO station_stay SELECT * FROM json_populate_recordset(NULL::station_stay, $1)', [
    JSON.stringify(rows),
  ]);
  return changes;
}

/** Whose evidence counts differently, and when. */
function regroupings({ name, from }: Suspect, before: SiteMap, after: SiteMap): (Period & { readonly name: string })[] {
  const times = [...new Set([from, ...before.changes, ...after.changes])]
    .filter((time) => time >= from)
    .sort((a, b) => a - b);
  return times.flatMap((time, index) => {
    const [old, current] = [before.at(time), after.at(time)];
    const [left, joined] = [old.membersOf(name), current.membersOf(name)];
    if (left.join('\n') === joined.join('\n')) return [];
    // A station between two others can make them one site, even at a time when it has no frames itself.
    const bridges = (members: readonly string[], other: SiteLayout): boolean =>
      new Set(members.filter((member) => member !== name).map(other.siteOf)).size > 1;
    const names = bridges(left, current) || bridges(joined, old) ? new Set([...left, ...joined]) : [name];
    return [...names].map((each) => ({ name: each, from: time, to: times[index + 1] ?? END_OF_TIME }));
  });
}

/** When, within these periods, those stations have frames and those sources have records. */
export async function readEvidencePeriods(
  sql: Sql,
  wanted: readonly (Period & { readonly name: string })[],
): Promise<{ frames: Period[]; records: Period[] }> {
  if (wanted.length === 0) return { frames: [], records: [] };
  await addPutOffTallies(sql);
  const periods = await query<Period & { is_frame: boolean }>(
    sql,
    `WITH wanted AS (SELECT * FROM unnest($1::text[], $2::int[], $3::int[]) AS wanted (name, starts, ends))
     SELECT true AS is_frame, hour AS from, hour + ${HOUR_SECONDS} AS to FROM wanted JOIN station USING (name)
       JOIN station_tally ON station = id AND hour > starts - ${HOUR_SECONDS} AND hour < ends
     UNION SELECT false, time - 4 * ${HOUR_SECONDS}, fit_end FROM wanted
       JOIN record ON body->>'station' = name AND fit_end > starts AND time < ends`,
    columns(
      wanted,
      ({ name }) => name,
      ({ from }) => storableTime(from),
      ({ to }) => storableTime(to),
    ),
  );
  const [frames, records] = [true, false].map((isFrame) =>
    unitePeriods(periods.filter((each) => each.is_frame === isFrame)),
  );
  return { frames, records };
}

const REPORTS_AT_ONCE = 20_000;

/** Works out the exclusions and every station's stays from the log alone. */
export async function rebuildSites(revision: Revision): Promise<void> {
  await writeExclusions(revision.sql, (await readRoster(revision.sql, 'applied')).exclusions);
  await write(revision.sql, 'DELETE FROM station_stay');
  // Years of hourly reports are many, so the stations are taken in turns of about so many reports.
  const turns = await query<{ stations: number[] }>(
    revision.sql,
    `SELECT array_agg(station) AS stations FROM (
       SELECT station, floor(sum(count(*)) OVER (ORDER BY station) / ${REPORTS_AT_ONCE}) AS turn FROM station_position GROUP BY station) counted
     GROUP BY turn`,
  );
  for (const { stations } of turns)
    await updateStays(
      revision.sql,
      stations.map((station) => ({ station, time: 0 })),
    );
  revision.head.siteStamp = randomUUID();
  revision.siteMap = await readSiteMap(revision.sql, revision.head);
}
