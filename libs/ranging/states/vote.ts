import type { GpsTime } from '#gps';
import { type Period, unitePeriods } from '#health';
import type { Reading } from './station-fold.js';

export const RANGING_STATES = ['nominal', 'suspect', 'faulted', 'not_monitored'] as const;
export type RangingState = (typeof RANGING_STATES)[number];

export interface RangingVerdict {
  readonly state: RangingState;
  /** It is faulted, or suspect while no other site measures it as good: not usable. */
  readonly rangeFault: boolean;
  /** The most sites that measured it at once while some had it over tolerance. */
  readonly sites?: number;
  /** The stations that had it over tolerance, by name. */
  readonly accusers: string[];
  /** Their largest residual. */
  readonly worst?: Reading['evidence'];
}

/** A longest run of one state and `rangeFault`. */
export interface RangingInterval extends RangingVerdict, Period {
  readonly prn: number;
}

/** An interval without who accused the satellite, so that it may be cut anywhere. */
export type StateRun = Pick<RangingInterval, 'prn' | 'from' | 'to' | 'state' | 'rangeFault'>;

/** Stations with the same answer are one site. */
export type SiteOf = (station: string, time: GpsTime) => unknown;

/** One satellite's states throughout a period, from all stations' readings of it. `before` is the state just before. */
export function voteRanging(
  prn: number,
  period: Period,
  all: readonly Reading[],
  siteOf: SiteOf,
  before: RangingState = 'not_monitored',
): RangingInterval[] {
  const readings = all.some(isAccusing) ? all : coverageOf(all);
  const edges = readings.flatMap(({ from, to }) => [from, to]).filter((time) => time > period.from && time < period.to);
  const times = [...new Set([period.from, ...edges, period.to])].sort((a, b) => a - b);
  const waiting = readings.toSorted((a, b) => b.from - a.from);
  const pieces: RangingInterval[] = [];
  let current: Reading[] = [];
  for (let index = 1; index < times.length; index++) {
    const from = times[index - 1];
    while (waiting.length > 0 && waiting[waiting.length - 1].from <= from) current.push(...waiting.splice(-1));
    current = current.filter(({ to }) => to > from);
    const verdict = verdictOf(current, (station) => siteOf(station, from), pieces.at(-1)?.state ?? before);
    pieces.push({ prn, from, to: times[index], ...verdict });
  }
  return joinRanging(pieces);
}

/** While nobody accuses a satellite, all that matters is when it is measured, and a large network need not be polled. */
function coverageOf(readings: readonly Reading[]): Reading[] {
  // Nearly all readings overlap the ones before, which spares sorting them.
  const runs: { from: GpsTime; to: GpsTime }[] = [];
  let run: (typeof runs)[number] | undefined;
  for (const { from, to } of readings) {
    if (!run || from > run.to || to < run.from) runs.push((run = { from, to }));
    run.from = Math.min(run.from, from);
    run.to = Math.max(run.to, to);
  }
  return unitePeriods(runs).map(({ from, to }) => ({ ...readings[0], from, to }));
}

function verdictOf(
  readings: readonly Reading[],
  siteOf: (station: string) => unknown,
  before: RangingState,
): RangingVerdict {
  const bySite = new Map<unknown, Reading[]>();
  for (const reading of readings) {
    const site = siteOf(reading.station);
    (bySite.get(site) ?? bySite.set(site, []).get(site))?.push(reading);
  }
  const sites = [...bySite.values()].map((own) => ({ own, says: siteSays(own) }));
  const count = (says: Reading['says']): number => sites.filter((site) => site.says === says).length;
  const [over, good] = [count('over'), count('good')];
  // Ending a state takes three epochs too, so a site that has only just joined cannot tip the vote back.
  const against = good + (before === 'faulted' ? 0 : count('unsettled'));
  const isFaulted = over >= 2 && over >= against;
  const accusing = sites.flatMap(({ own, says }) => (says === 'over' ? own.filter(isAccusing) : []));
  return {
    state: isFaulted ? 'faulted' : over > 0 ? 'suspect' : sites.length > 0 ? 'nominal' : 'not_monitored',
    rangeFault: isFaulted || (over > 0 && good === 0),
    sites: over > 0 ? sites.length : undefined,
    accusers: accusing.map(({ station }) => station).sort(),
    worst: accusing.map(({ evidence }) => evidence).reduce(larger, undefined),
  };
}

function isAccusing({ says }: Reading): boolean {
  return says === 'over';
}

/** Most of a site's stations decide, and a tie is taken as over. */
function siteSays(readings: readonly Reading[]): Reading['says'] {
  const clear = readings.filter(({ says }) => says !== 'vague');
  if (clear.length === 0) return 'vague';
  if (2 * clear.filter(isAccusing).length >= clear.length) return 'over';
  return clear.some(({ says }) => says === 'good') ? 'good' : 'unsettled';
}

function larger(a: Reading['evidence'], b: Reading['evidence']): Reading['evidence'] {
  if (!a || !b) return a ?? b;
  return (Math.abs(a.metres) - Math.abs(b.metres) || a.metres - b.metres || b.tolerance - a.tolerance) >= 0 ? a : b;
}

/** Joins one satellite's successive intervals, such as those of successive periods, where they have one verdict. */
export function joinRanging(intervals: readonly RangingInterval[]): RangingInterval[] {
  const joined: RangingInterval[] = [];
  for (const next of intervals) {
    const last = joined.at(-1);
    if (last?.to !== next.from || last.state !== next.state || last.rangeFault !== next.rangeFault) {
      joined.push(next);
      continue;
    }
    joined[joined.length - 1] = {
      ...last,
      to: next.to,
      sites: last.sites && Math.max(last.sites, next.sites ?? 0),
      accusers: [...new Set([...last.accusers, ...next.accusers])].sort(),
      worst: larger(last.worst, next.worst),
    };
  }
  return joined;
}
