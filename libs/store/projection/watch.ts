import { FRAME_SECONDS, type GpsTime, HOUR_SECONDS } from '#gps';
import {
  activityIndex,
  BLOCK_SECONDS,
  type Dropout,
  hourOf,
  MAX_DROPOUT_SECONDS,
  MAX_HOLD_SECONDS,
  MAX_RECORD_SECONDS,
  NO_STATIONS,
  type Period,
  SILENT_SLOTS,
  splitPeriod,
  stationNumbers,
  type Surroundings,
  unitePeriods,
  untrackable,
  type UntrackableAlarm,
} from '#health';
import { readPositions } from '../log/positions.js';
import { alarmFromJson, dropoutsFromJson, toJson } from '../tables/fold-json.js';
import type { Revision } from '../tables/revision.js';
import { columns, query, type Sql, together, write } from '../database/sql.js';
import { activityKey, readActivity } from '../tables/activity.js';

/** How long after the last reported slot an alarm can still bear on a verdict. */
export const ALARM_REACH_SECONDS = MAX_DROPOUT_SECONDS + MAX_RECORD_SECONDS;

/**
 * Decides afresh on every dropout that evidence from these periods could sway. A dropout that would turn into an alarm
 * only after `complete` is left for later, as the frames that end it may still be on their way.
 */
export async function watchDropouts(revision: Revision, periods: readonly Period[], complete: GpsTime): Promise<void> {
  const past = periods.map(({ from, to }) => ({ from, to: Math.min(to, complete + BLOCK_SECONDS) }));
  for (const period of unitePeriods(
    past.filter(({ from, to }) => from < to),
    HOUR_SECONDS,
  )) {
    for (const part of splitPeriod(period, 12 * HOUR_SECONDS)) await watch(revision, part, complete);
  }
}

function nameOf({ prn, signal, since }: Dropout | UntrackableAlarm): string {
  return `${prn} ${signal} ${since}`;
}

function onsetOf({ signal, since }: Dropout): GpsTime {
  return since + SILENT_SLOTS * FRAME_SECONDS[signal];
}

async function watch(revision: Revision, period: Period, complete: GpsTime): Promise<void> {
  const { sql } = revision;
  const reach = { from: period.from - MAX_DROPOUT_SECONDS - MAX_HOLD_SECONDS, to: period.to };
  const [dropouts, rows] = await together(
    sql,
    () => readDropouts(sql, reach),
    () =>
      query<{ body: string }>(sql, 'SELECT body FROM untrackable WHERE since >= $1 AND since < $2 AND NOT by_ranges', [
        reach.from,
        reach.to,
      ]),
  );
  const settled = ({ resumedAt = Infinity }: Dropout): boolean => resumedAt < period.from;
  const due = dropouts.filter(
    (dropout) => !settled(dropout) && onsetOf(dropout) < complete + FRAME_SECONDS[dropout.signal],
  );
  const alarms = await alarmsFor(revision, due);

  const stored = new Set(rows.map(({ body }) => body));
  const wanted = new Set(alarms.map(toJson));
  const kept = new Set(dropouts.filter((dropout) => !due.includes(dropout)).map(nameOf));
  const gone = [...stored]
    .filter((body) => !wanted.has(body))
    .map((body) => alarmFromJson(body))
    .filter((alarm) => !kept.has(nameOf(alarm)));
  const added = alarms.filter((alarm) => !stored.has(toJson(alarm)));
  if (gone.length + added.length === 0) return;

  const keys = (all: UntrackableAlarm[]): unknown[] =>
    columns(
      all,
      ({ since }) => since,
      ({ prn }) => prn,
      ({ signal }) => signal,
    );
  const KEYS = '$1::int[], $2::smallint[], $3::text[]';
  await write(
    sql,
    `DELETE FROM untrackable WHERE NOT by_ranges AND (since, prn, signal) IN (SELECT * FROM unnest(${KEYS}))`,
    keys(gone),
  );
  await write(sql, `INSERT INTO untrackable (since, prn, signal, body) SELECT * FROM unnest(${KEYS}, $4::text[])`, [
    ...keys(added),
    added.map(toJson),
  ]);
  for (const { prn, since, to } of [...gone, ...added]) {
    // After an alarm, neither an older record nor another signal may call the signal healthy.
    revision.markStale(prn, { from: since, to: to + MAX_RECORD_SECONDS });
  }
}

/** The dropouts that began in a period. */
async function readDropouts(sql: Sql, { from, to }: Period): Promise<Dropout[]> {
  const rows = await query<{ dropouts: string; next_slot: GpsTime | null }>(
    sql,
    `SELECT dropouts, (
       SELECT first_slot FROM signal_block WHERE prn = silent.prn AND signal = silent.signal AND starts > silent.starts
         AND first_slot IS NOT NULL ORDER BY starts LIMIT 1) AS next_slot
     FROM signal_block silent WHERE dropouts IS NOT NULL AND starts >= $1 AND starts < $2`,
    [hourOf(from), to + BLOCK_SECONDS],
  );
  return rows.flatMap(({ dropouts, next_slot }) =>
    dropoutsFromJson(dropouts)
      .filter(({ since }) => since >= from && since < to)
      .map((dropout) => ({ ...dropout, resumedAt: dropout.resumedAt ?? next_slot ?? undefined })),
  );
}

async function alarmsFor({ sql, head, siteMap }: Revision, dropouts: readonly Dropout[]): Promise<UntrackableAlarm[]> {
  if (dropouts.length === 0) return [];
  const times = dropouts.map(({ since }) => since).sort((a, b) => a - b);
  const stations = stationNumbers(dropouts.reduce((all, each) => all | each.stations, NO_STATIONS));
  const positions = await readPositions(sql, stations, { from: times[0], to: times[times.length - 1] });
  const positionsOf: Surroundings['positionsOf'] = (station) => positions.get(station) ?? [];

  // Nearly every dropout is a satellite that has set, which geometry shows without reading what the stations received.
  const suspect = dropouts.filter((dropout) =>
    untrackable(
      { ...dropout, resumedAt: onsetOf(dropout) + 1 },
      { positionsOf, sites: siteMap.at(dropout.since).sites, receiving: () => dropout.stations },
    ),
  );
  const keys = suspect.flatMap(({ signal, since, resumedAt = Infinity }) => {
    const [first, last] = [since, Math.min(resumedAt, since + MAX_DROPOUT_SECONDS, head.latest ?? since)];
    const length = activityKey(signal, last) - activityKey(signal, first) + 1;
    return Array.from({ length }, (_, step) => activityKey(signal, first) + step);
  });
  const activities = await readActivity(sql, [...new Set(keys)]);
  return suspect.flatMap((dropout) => {
    const { signal } = dropout;
    const receiving: Surroundings['receiving'] = (time) =>
      activities.get(activityKey(signal, time))?.[activityIndex(signal, time)] ?? NO_STATIONS;
    return untrackable(dropout, { positionsOf, receiving, sites: siteMap.at(dropout.since).sites }) ?? [];
  });
}
