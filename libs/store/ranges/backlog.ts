import type { GpsTime } from '#gps';
import { BLOCK_SECONDS, type Exclusion, POSITION_LEAD_SECONDS, POSITION_LIFE_SECONDS } from '#health';
import { MODEL_LEAD_SECONDS, MODEL_LIFE_SECONDS } from '#ranging';
import { storableTime } from '../database/snapshot.js';
import { columns, query, type Sql } from '../database/sql.js';
import type { Agenda } from './agenda.js';

// An operator's decision may change a week of ranging history. It is judged again in steps, between live commits.

/** No station has this name. It stands for the surroundings of them all. */
const EVERYONE = '';
const MOST_BLOCKS = 40;
/** A step reads every station's fold of each of its blocks. */
const MOST_FOLDS = 2000;

/** `changed` is whose evidence now counts differently, and when. `regrouped` are the names that may be in another site. */
export async function addToBacklog(
  sql: Sql,
  changed: readonly Exclusion[],
  regrouped: readonly string[],
): Promise<void> {
  await query(
    sql,
    `WITH changed AS (SELECT * FROM unnest($1::text[], $2::bigint[], $3::bigint[]) AS changed (name, first, ends)),
     measured AS NOT MATERIALIZED (
       SELECT name, starts FROM station, range_block
       WHERE EXISTS (SELECT FROM range_fold WHERE starts = range_block.starts AND station = id OFFSET 0) AND NOT sealed)
     INSERT INTO range_backlog (starts, name)
     SELECT starts, name FROM changed JOIN measured USING (name)
       WHERE starts > first - ${POSITION_LEAD_SECONDS + BLOCK_SECONDS} AND starts < ends + ${POSITION_LIFE_SECONDS}
     UNION SELECT starts, $5 FROM changed, range_block
       WHERE NOT sealed AND starts >= first - ${MODEL_LEAD_SECONDS} AND starts < ends + ${MODEL_LIFE_SECONDS}
         AND EXISTS (SELECT FROM ionosphere_model WHERE source = name AND time >= first AND time < ends)
     UNION SELECT starts + later, name FROM measured, unnest(ARRAY[0, ${BLOCK_SECONDS}]) AS later
       WHERE name = ANY ($4) AND starts + later IN (SELECT starts - starts % ${BLOCK_SECONDS} FROM range_accusation)
     ON CONFLICT DO NOTHING`,
    [
      ...columns(
        changed,
        ({ name }) => name,
        ({ from }) => storableTime(from),
        ({ to }) => storableTime(to),
      ),
      regrouped,
      EVERYONE,
    ],
  );
}

/** Moves the newest part of the backlog to the agenda. */
export async function takeFromBacklog(sql: Sql, agenda: Agenda): Promise<void> {
  const rows = await query<{ starts: GpsTime; name: string; is_folded: boolean }>(
    sql,
    `DELETE FROM range_backlog WHERE starts IN (SELECT DISTINCT starts FROM range_backlog ORDER BY starts DESC
       LIMIT greatest(1, least(${MOST_BLOCKS}, ${MOST_FOLDS} / (SELECT coalesce(max(id), 0) + 1 FROM station))))
     RETURNING starts, name, EXISTS (SELECT FROM range_fold JOIN station ON id = station
       WHERE range_fold.starts = range_backlog.starts AND station.name = range_backlog.name) AS is_folded`,
  );
  for (const { starts, name, is_folded: isFolded } of rows) {
    const task = agenda.at(starts);
    task.mustVote ||= name !== EVERYONE;
    if (name === EVERYONE) task.moved = 'all';
    if (!isFolded) continue;
    agenda.markStation(starts, name, -Infinity);
    if (task.moved !== 'all') task.moved.add(name);
  }
}
