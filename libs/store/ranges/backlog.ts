import type { GpsTime } from '#gps';
import { BLOCK_SECONDS, type Exclusion, POSITION_LEAD_SECONDS, POSITION_LIFE_SECONDS } from '#health';
import { MODEL_LEAD_SECONDS, MODEL_LIFE_SECONDS } from '#ranging';
import { storableTime } from '../database/snapshot.js';
import { columns, query, type Sql, write } from '../database/sql.js';
import type { Agenda } from './agenda.js';

// An operator's decision, or a navigation file that comes after its observations, may change a week of ranging history.
// It is judged again in steps, between live commits.

/** No station has this name. It stands for them all. */
const EVERYONE = '';
const MOST_BLOCKS = 40;
/** A step reads every station's fold of each of its blocks. */
const MOST_FOLDS = 2000;
const STEP_BLOCKS = `greatest(1, least(${MOST_BLOCKS}, ${MOST_FOLDS} / (SELECT coalesce(max(id), 0) + 1 FROM station)))`;
/** A live data set or position reaches back this far, and is never kept waiting. */
const LIVE_BLOCKS = 3;

/** `changed` is whose evidence now counts differently, and when. `regrouped` are the names that may be in another site. */
export async function addToBacklog(
  sql: Sql,
  changed: readonly Exclusion[],
  regrouped: readonly string[],
): Promise<void> {
  await write(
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
       WHERE name = ANY ($4) AND starts + later IN (SELECT starts - starts % ${BLOCK_SECONDS} FROM range_accusation
         UNION SELECT starts FROM range_silence)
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

/** Moves what late sets, models and positions have outdated from the agenda to the backlog, but for the newest step. */
export async function postpone(sql: Sql, agenda: Agenda): Promise<void> {
  const blocks = agenda.postponable;
  if (blocks.length <= LIVE_BLOCKS) return;
  const [{ step }] = await query<{ step: number }>(sql, `SELECT ${STEP_BLOCKS} AS step`);
  const rows = agenda.remove(blocks.slice(Math.max(step, LIVE_BLOCKS))).flatMap(([starts, { moved, everyone }]) => {
    const names = moved === 'all' || everyone !== undefined ? [EVERYONE] : [...moved];
    return names.map((name) => ({ starts, name }));
  });
  await write(
    sql,
    'INSERT INTO range_backlog (starts, name) SELECT * FROM unnest($1::int[], $2::text[]) ON CONFLICT DO NOTHING',
    columns(
      rows,
      ({ starts }) => starts,
      ({ name }) => name,
    ),
  );
}

/** Moves the newest part of the backlog to the agenda. Answers whether there was any. */
export async function takeFromBacklog(sql: Sql, agenda: Agenda): Promise<boolean> {
  const rows = await query<{ starts: GpsTime; name: string; is_folded: boolean }>(
    sql,
    `DELETE FROM range_backlog WHERE starts IN (SELECT DISTINCT starts FROM range_backlog ORDER BY starts DESC
       LIMIT ${STEP_BLOCKS})
     RETURNING starts, name, EXISTS (SELECT FROM range_fold JOIN station ON id = station
       WHERE range_fold.starts = range_backlog.starts AND station.name = range_backlog.name) AS is_folded`,
  );
  for (const { starts, name, is_folded: isFolded } of rows) {
    const task = agenda.at(starts);
    task.hasWaited = true;
    task.mustVote ||= name !== EVERYONE;
    if (name === EVERYONE) [task.moved, task.everyone] = ['all', -Infinity];
    if (!isFolded) continue;
    agenda.markStation(starts, name, -Infinity);
    if (task.moved !== 'all') task.moved.add(name);
  }
  return rows.length > 0;
}
