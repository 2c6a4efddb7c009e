import { DAY_SECONDS, EVERY_PRN, type GpsTime, HOUR_SECONDS } from '#gps';
import { CONFIGURATION_SECONDS, hourOf, type Period, RULES_VERSION, unitePeriods } from '#health';
import { columns, query, type Sql, write } from '../database/sql.js';
import { hasLiveStations } from '../log/stations.js';
import { markMisfiled } from '../log/records.js';
import { readLatestRecordTime } from '../tables/records.js';
import type { Revision } from '../tables/revision.js';
import { reconsiderConfigurations, voteOnConfigurations } from './configurations.js';
import { HOUR_PARTS, type HourPart } from './hour-parts.js';
import { rebuildSites } from './sites.js';
import { watchDropouts } from './watch.js';

// When the rules or the sites change, stored evidence gets other verdicts. The periods wait in `rejudge_backlog`, and are
// taken newest first, in short transactions, so that now is right at once and live data goes on.

/** A step holds at most an hour of frames, or this much time with only records. */
const ARCHIVE_STEP_SECONDS = 7 * DAY_SECONDS;
/** No evidence bears on a later time than this. */
const INFLUENCE_SECONDS = CONFIGURATION_SECONDS + HOUR_SECONDS;
/** So little is judged again in the transaction that causes it. */
const AT_ONCE_SECONDS = 8 * HOUR_SECONDS;
/** Longer than any verdict outlasts its frames. */
const RECENT_SECONDS = HOUR_SECONDS / 4;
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

/** Judges short periods again now, and leaves long ones to `rejudgeNext`. Live data waits for none that is past. */
export async function rejudgeSoon(revision: Revision, periods: readonly Period[]): Promise<void> {
  if (periods.length === 0) return;
  const hours = wholeHours(periods);
  if (secondsIn(hours) > AT_ONCE_SECONDS) return enqueue(revision, hours);
  const isLive = await hasLiveStations(revision.sql, revision.recordedAt);
  const first = isLive ? hourOf(revision.clock - RECENT_SECONDS) : 0;
  const past = hours.filter(({ from }) => from < first).map(({ from, to }) => ({ from, to: Math.min(to, first) }));
  if (past.length > 0) await enqueue(revision, past);
  for (const { from, to } of hours.toReversed()) {
    const period = { from: Math.max(from, first), to };
    for (let step; (step = await lastStepOf(revision.sql, period)); period.to = step.from) {
      for (const part of step.hasFrames ? HOUR_PARTS : []) await rejudgePart(revision, step, part);
      await finishStep(revision, step);
    }
  }
}

/** Does the next part of the newest step in the backlog. Says whether that was its last, or the backlog was empty. */
export async function rejudgeNext(revision: Revision): Promise<'part' | 'step' | 'nothing'> {
  const { sql, head } = revision;
  const backlog = await readBacklog(sql);
  const newest = backlog.at(-1);
  if (!newest) return 'nothing';
  const step = await lastStepOf(sql, newest);
  const done = head.rejudgeHour === step?.from ? head.rejudgeParts : 0;
  if (step?.hasFrames && done < HOUR_PARTS.length) {
    await rejudgePart(revision, step, HOUR_PARTS[done]);
    [head.rejudgeHour, head.rejudgeParts] = [step.from, done + 1];
    return 'part';
  }
  if (step) await finishStep(revision, step);
  head.rejudgeParts = 0;
  const rest = step && step.from > newest.from ? [{ from: newest.from, to: step.from }] : [];
  await writeBacklog(revision, [...backlog.slice(0, -1), ...rest], 0);
  return 'step';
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
  const { head } = revision;
  if (wholeHours(periods).some(({ from, to }) => from <= head.rejudgeHour && head.rejudgeHour < to))
    head.rejudgeParts = 0;
  await writeBacklog(revision, united, secondsIn(united) - secondsIn(backlog));
}

export function readBacklog(sql: Sql): Promise<Period[]> {
  return query(sql, 'SELECT starts AS from, ends AS to FROM rejudge_backlog ORDER BY starts');
}

async function writeBacklog(revision: Revision, backlog: readonly Period[], addedSeconds: number): Promise<void> {
  const { sql, head } = revision;
  if (backlog.length === 0 && head.rejudgeSeconds === 0) return;
  await write(sql, 'DELETE FROM rejudge_backlog');
  await write(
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

/** If it has frames, they are all in its first hour. */
interface Step extends Period {
  readonly hasFrames: boolean;
}

/** The end of a period, as much as is judged together. Undefined if no evidence bears on the period. */
async function lastStepOf(sql: Sql, period: Period): Promise<Step | undefined> {
  const last = period.from < period.to ? await lastEvidenceBefore(sql, period.to) : undefined;
  if (!last) return undefined;
  const frameHour = last.block === null ? -Infinity : hourOf(last.block);
  const from = Math.max(period.from, frameHour, hourOf(last.time) - ARCHIVE_STEP_SECONDS);
  const to = Math.min(period.to, hourOf(last.time + INFLUENCE_SECONDS) + HOUR_SECONDS);
  return from < to ? { from, to, hasFrames: from === frameHour } : undefined;
}

async function rejudgePart(revision: Revision, { from }: Step, part: HourPart): Promise<void> {
  const { claims, periods } = await part(revision, { from, to: from + HOUR_SECONDS });
  await reconsiderConfigurations(revision, claims);
  await watchDropouts(revision, periods, revision.head.latest ?? 0);
}

async function finishStep(revision: Revision, { from, to, hasFrames }: Step): Promise<void> {
  await reviseLatest(revision);
  await markMisfiled(revision, { from, to });
  await voteOnConfigurations(revision, { from, to });
  if (hasFrames) await watchDropouts(revision, [{ from, to: from + HOUR_SECONDS }], revision.head.latest ?? 0);
  for (const prn of EVERY_PRN) revision.markStale(prn, { from, to });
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
