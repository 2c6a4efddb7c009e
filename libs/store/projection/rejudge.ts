import { DAY_SECONDS, EVERY_PRN, type GpsTime, HOUR_SECONDS } from '#gps';
import { CONFIGURATION_SECONDS, hourOf, type Period, RULES_VERSION, unitePeriods } from '#health';
import { columns, query, type Sql } from '../database/sql.js';
import { markMisfiled } from '../log/records.js';
import { readLatestRecordTime } from '../tables/records.js';
import type { Revision } from '../tables/revision.js';
import { reconsiderConfigurations, voteOnConfigurations } from './configurations.js';
import { refoldHour } from './refold.js';
import { rebuildSites } from './sites.js';
import { watchDropouts } from './watch.js';

// When the rules or the sites change, stored evidence gets other verdicts. The periods wait in `rejudge_backlog`, and are
// taken newest first, each step in a transaction of its own, so that now is right at once and live data goes on.

/** A step holds at most an hour of frames, or this much time with only records. */
const ARCHIVE_STEP_SECONDS = 7 * DAY_SECONDS;
/** No evidence bears on a later time than this. */
const INFLUENCE_SECONDS = CONFIGURATION_SECONDS + HOUR_SECONDS;
/** So little is judged again in the transaction that causes it. */
const AT_ONCE_SECONDS = 8 * HOUR_SECONDS;
const LAST_HOUR = hourOf(2 ** 31 - 2 ** 22);

/** Takes over a database that other rules have judged. */
export async function adoptRules(revision: Revision): Promise<void> {
  const { head } = revision;
  if (head.rulesVersion === RULES_VERSION) return;
  if (head.rulesVersion > RULES_VERSION) {
    throw new Error(`The history was judged by newer rules (version ${head.rulesVersion}). Upgrade this installation.`);
  }
  head.rulesVersion = RULES_VERSION;
  await rebuildSites(revision);
  await rejudgeEverything(revision);
}

export async function rejudgeEverything(revision: Revision): Promise<void> {
  const { sql, head } = revision;
  // The frames before this are gone, so what was folded from them cannot be judged again.
  head.olderRulesBefore = head.prunedBefore;
  const [{ first }] = await query<{ first: GpsTime | null }>(
    sql,
    `SELECT least((SELECT min(starts) FROM signal_block), (SELECT min(starts) FROM frame_block), (SELECT min(starts) FROM configuration),
       (SELECT min((SELECT min(time) FROM record WHERE prn = each.prn)) - ${DAY_SECONDS} FROM unnest($1::smallint[]) AS each (prn))) AS first`,
    [EVERY_PRN],
  );
  const last = await lastEvidenceBefore(sql, LAST_HOUR);
  if (first !== null && last) await enqueue(revision, [{ from: first, to: last.time + INFLUENCE_SECONDS }]);
}

/** Judges short periods again now, and leaves long ones to `rejudgeNext`. */
export async function rejudgeSoon(revision: Revision, periods: readonly Period[]): Promise<void> {
  if (periods.length === 0) return;
  const hours = wholeHours(periods);
  if (secondsIn(hours) > AT_ONCE_SECONDS) return enqueue(revision, hours);
  for (const { from, to } of hours.toReversed()) {
    for (let end = to; end > from;) end = await rejudgeEnd(revision, { from, to: end });
  }
}

/** Takes one step through the backlog. Returns false if it was empty. */
export async function rejudgeNext(revision: Revision): Promise<boolean> {
  const backlog = await readBacklog(revision.sql);
  const newest = backlog.at(-1);
  if (!newest) return false;
  const rest = { from: newest.from, to: await rejudgeEnd(revision, newest) };
  await writeBacklog(revision, [...backlog.slice(0, -1), ...(rest.from < rest.to ? [rest] : [])], 0);
  return true;
}

/** For when everything has been derived again in some other way. */
export function dropBacklog(revision: Revision, done: readonly Period[]): Promise<unknown> {
  const isDone = ({ from, to }: Period): boolean => done.some((each) => each.from <= from && to <= each.to);
  return readBacklog(revision.sql).then((backlog) =>
    writeBacklog(
      revision,
      backlog.filter((period) => !isDone(period)),
      0,
    ),
  );
}

async function enqueue(revision: Revision, periods: readonly Period[]): Promise<void> {
  const backlog = await readBacklog(revision.sql);
  const united = wholeHours([...backlog, ...periods]);
  await writeBacklog(revision, united, secondsIn(united) - secondsIn(backlog));
}

export function readBacklog(sql: Sql): Promise<Period[]> {
  return query(sql, 'SELECT starts AS from, ends AS to FROM rejudge_backlog ORDER BY starts');
}

async function writeBacklog(revision: Revision, backlog: readonly Period[], addedSeconds: number): Promise<void> {
  const { sql, head } = revision;
  if (backlog.length === 0 && head.rejudgeSeconds === 0) return;
  await query(sql, 'DELETE FROM rejudge_backlog');
  await query(
    sql,
    'INSERT INTO rejudge_backlog SELECT * FROM unnest($1::int[], $2::int[])',
    columns(
      backlog,
      ({ from }) => from,
      ({ to }) => to,
    ),
  );
  head.rejudgeSeconds = backlog.length === 0 ? 0 : head.rejudgeSeconds + addedSeconds;
  revision.changed = true;
}

/** Judges the end of a period again. Returns where that part began. */
async function rejudgeEnd(revision: Revision, period: Period): Promise<GpsTime> {
  const last = await lastEvidenceBefore(revision.sql, period.to);
  if (!last) return period.from;
  const frameHour = last.block === null ? -Infinity : hourOf(last.block);
  const from = Math.max(period.from, frameHour, hourOf(last.time) - ARCHIVE_STEP_SECONDS);
  const step = { from, to: Math.min(period.to, hourOf(last.time + INFLUENCE_SECONDS) + HOUR_SECONDS) };
  if (step.from >= step.to) return period.from;

  const folded = from === frameHour ? await refoldHour(revision, { from, to: from + HOUR_SECONDS }) : undefined;
  await reviseLatest(revision);
  await markMisfiled(revision, step);
  await reconsiderConfigurations(revision, folded?.claims ?? []);
  await voteOnConfigurations(revision, step);
  await watchDropouts(revision, folded?.periods ?? [], revision.head.latest ?? 0);
  for (const prn of EVERY_PRN) revision.markStale(prn, step);
  return from;
}

/** The newest evidence may have been excluded, or have been put back. */
async function reviseLatest({ sql, head }: Revision): Promise<void> {
  const [{ slot, is_decided: isDecided }] = await query<{ slot: GpsTime | null; is_decided: boolean }>(
    sql,
    `SELECT EXISTS (SELECT FROM decision) AS is_decided, (SELECT max(coalesce(last_slot, first_slot)) FROM signal_block
       WHERE starts >= (SELECT max(starts) / ${HOUR_SECONDS} * ${HOUR_SECONDS} FROM signal_block WHERE first_slot IS NOT NULL)) AS slot`,
  );
  if (!isDecided) return;
  const latest = Math.max(slot ?? -1, (await readLatestRecordTime(sql)) ?? -1);
  head.latest = latest < 0 ? null : latest;
}

/** The time of the last evidence of any kind, and that of the last frames. For frames, only the hour is right. */
async function lastEvidenceBefore(
  sql: Sql,
  time: GpsTime,
): Promise<{ time: GpsTime; block: GpsTime | null } | undefined> {
  const found = await query<{ time: GpsTime; block: GpsTime | null }>(
    sql,
    `SELECT * FROM (SELECT block, greatest(block,
       (SELECT max((SELECT max(time) FROM record WHERE prn = each.prn AND time < $1::int + ${DAY_SECONDS})) FROM unnest($2::smallint[]) AS each (prn)),
       (SELECT max(time) FROM claim WHERE kind = 'configuration' AND transmitter = 0 AND source = 'SEM' AND time < $1)) AS time
     FROM greatest((SELECT max(starts) FROM signal_block WHERE starts < $1), (SELECT max(starts) FROM frame_block WHERE starts < $1)) AS block) last
     WHERE time IS NOT NULL`,
    [time, EVERY_PRN],
  );
  return found.map((last) => ({ ...last, time: Math.min(last.time, time - 1) })).at(0);
}

function wholeHours(periods: readonly Period[]): Period[] {
  return unitePeriods(
    periods.map(({ from, to }) => ({
      from: hourOf(Math.max(0, from)),
      to: Math.min(LAST_HOUR, hourOf(to - 1) + HOUR_SECONDS),
    })),
  );
}

function secondsIn(periods: readonly Period[]): number {
  return periods.reduce((sum, { from, to }) => sum + to - from, 0);
}
