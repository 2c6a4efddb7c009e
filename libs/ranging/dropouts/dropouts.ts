import type { GpsTime } from '#gps';
import { type Period, type RangeDropout, unitePeriods } from '#health';
import { EPOCH_SECONDS } from '../model/inputs.js';
import type { SiteOf } from '../states/vote.js';
import { measuredUntil, type Pass, SILENT_SECONDS } from './passes.js';

/** Receivers do not all let go of a signal in the same epoch. One that did so earlier than this lost it by itself. */
const TOGETHER_SECONDS = 2 * EPOCH_SECONDS;

export interface StationPass {
  readonly station: string;
  readonly pass: Pass;
}

export interface Watched {
  /** In time order. */
  readonly dropouts: readonly RangeDropout[];
  /** The last measurement before the last gap in which some station missed the satellite, if there is such a gap. */
  readonly since: GpsTime | undefined;
}

/**
 * When in a period no station measures a satellite, although two sites that were doing so until it stopped should be.
 * `measuredAt` is its last measurement before the period.
 */
export function findDropouts(
  prn: number,
  period: Period,
  passes: readonly StationPass[],
  siteOf: SiteOf,
  measuredAt = -Infinity,
): Watched {
  const losses = passes.flatMap(({ station, pass: { lostAt, loss } }) =>
    loss && lostAt !== undefined ? { station, lostAt, from: loss.sureAt ?? Infinity, to: loss.to } : [],
  );
  const dropouts: RangeDropout[] = [];
  let latest: GpsTime | undefined;
  for (const gap of losses.length > 0 ? gapsIn(period, passes) : []) {
    const since = passes.reduce(
      (last, { pass }) => (pass.last <= gap.from ? Math.max(last, pass.last) : last),
      measuredAt,
    );
    const ongoing = losses.filter(({ lostAt, to }) => lostAt <= gap.from && to > gap.from);
    if (ongoing.length > 0) latest = since;
    const missing = ongoing.filter(({ lostAt }) => lostAt >= since - TOGETHER_SECONDS);
    const start = Math.max(gap.from, since + SILENT_SECONDS);
    const edges = [start, gap.to, ...missing.flatMap(({ from, to }) => [from, to])];
    const times = [...new Set(edges)].filter((time) => time >= start && time <= gap.to).sort((a, b) => a - b);
    times.slice(1).forEach((to, index) => {
      const from = times[index];
      const witnesses = missing.filter((loss) => loss.from <= from && from < loss.to).map(({ station }) => station);
      if (new Set(witnesses.map((station) => siteOf(station, since))).size < 2) return;
      dropouts.push({ prn, since, from, to, witnesses: witnesses.sort() });
    });
  }
  return { dropouts: joinDropouts(dropouts), since: latest };
}

function gapsIn({ from, to }: Period, passes: readonly StationPass[]): Period[] {
  const measured = passes
    .map(({ pass }) => ({ from: pass.from, to: measuredUntil(pass) }))
    .filter((each) => each.from < each.to);
  const edges = [{ from, to: from }, ...unitePeriods(measured), { from: to, to }];
  return edges
    .slice(1)
    .map((next, index) => ({ from: edges[index].to, to: next.from }))
    .filter((gap) => gap.from < gap.to);
}

/** Joins one satellite's successive dropouts, such as those of successive periods, where one continues the other. */
export function joinDropouts(dropouts: readonly RangeDropout[]): RangeDropout[] {
  const joined: RangeDropout[] = [];
  for (const next of dropouts) {
    const last = joined.at(-1);
    if (last?.to === next.from && last.since === next.since) joined[joined.length - 1] = { ...last, to: next.to };
    else joined.push(next);
  }
  return joined;
}
