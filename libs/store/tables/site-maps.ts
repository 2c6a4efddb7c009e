import { SiteMap, type Stay } from '#health';
import type { Head } from '../database/entities.js';
import { query, type Sql } from '../database/sql.js';
import { readRoster } from './decisions.js';

/** A stamp is random, and is drawn anew whenever the sites may have changed, so one stamp always means one map. */
const recent = new Map<string, WeakRef<SiteMap>>();
const MOST_REMEMBERED = 4;
/** A large network's map takes megabytes, so an outdated one lasts only while some transaction still uses it. */
const held: { lastUsed?: SiteMap } = {};

/** Which stations are one site, and whose frames are excluded. `head` must have been read in the same transaction. */
export async function readSiteMap(sql: Sql, { siteStamp }: Pick<Head, 'siteStamp'>): Promise<SiteMap> {
  const known = recent.get(siteStamp)?.deref();
  if (known) return (held.lastUsed = known);
  const placed = await query<{ name: string; id: number; stays: Stay[] }>(
    sql,
    `SELECT name, id, json_agg(json_build_object('time', time, 'position', position) ORDER BY time, position) AS stays
     FROM station_stay JOIN station ON id = station GROUP BY id`,
  );
  const twins = await query<{ names: string[]; ids: (number | null)[] }>(
    sql,
    `SELECT json_agg(source) AS names, json_agg(id) AS ids FROM file_content LEFT JOIN station ON name = source
     GROUP BY digest HAVING count(*) > 1`,
  );
  const roster = await readRoster(sql, 'applied');
  const decidedOn = await query<{ name: string; id: number }>(
    sql,
    'SELECT name, id FROM station WHERE name = ANY ($1)',
    [roster.entries.flatMap(({ names }) => names)],
  );
  const numbers = new Map<string, number | null>([
    ...[...placed, ...decidedOn].map(({ name, id }) => [name, id] as const),
    ...twins.flatMap(({ names, ids }) => names.map((name, index) => [name, ids[index]] as const)),
  ]);
  const siteMap = new SiteMap({
    stays: new Map(placed.map(({ name, stays }) => [name, stays])),
    groups: twins.map(({ names }) => names),
    roster,
    numberOf: (name) => numbers.get(name) ?? undefined,
  });
  if (recent.size === MOST_REMEMBERED) recent.delete([...recent.keys()][0]);
  recent.set(siteStamp, new WeakRef(siteMap));
  return (held.lastUsed = siteMap);
}
