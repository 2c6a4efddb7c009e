import { formatUtc, HOUR_SECONDS } from '#gps';
import { median, percentile, rootMeanSquare, toMillimetre } from '../model/statistics.js';
import type { Sample } from './samples.js';

/** Metres; null where there are no samples. */
export interface ErrorFigures {
  /** Of the range error averaged over the footprint. */
  readonly rms: number | null;
  readonly p95: number | null;
  /** The largest error of the worst-placed user. */
  readonly worst: number | null;
  readonly samples: number;
  /** Samples in which the worst user's error passed the tolerance. */
  readonly overTolerance: number;
  /** Epochs at which it was broadcast healthy, and the product had no orbit or no clock for it. */
  readonly noReference: number;
  /** Some antenna offset was missing or of another model, which adds some tenths of a metre. */
  readonly coarse: boolean;
}

export interface SatelliteAccuracy extends ErrorFigures {
  readonly prn: number;
  /** From ANTEX, at the last epoch. */
  readonly svn?: number;
  readonly block?: string;
}

/** One promise of the SPS Performance Standard beside what was measured. */
export interface Score {
  readonly table: string;
  readonly promise: string;
  readonly limit: number;
  readonly measured: number | null;
  /** `not_shown` is within the limit, on too little data to show that it is kept. */
  readonly outcome: 'within' | 'exceeded' | 'not_shown';
}

export interface Accuracy extends ErrorFigures {
  readonly compared: string;
  /** The first and the last epoch, in UTC. */
  readonly from: string | null;
  readonly to: string | null;
  /** The exposure behind the figures. */
  readonly satelliteHours: number;
  readonly satellites: readonly SatelliteAccuracy[];
  readonly scorecard: readonly Score[];
}

const COMPARED =
  'LNAV sets of healthy satellites against precise orbits and clocks, for L1/L2 P(Y). ' +
  'The limits of the SPS Performance Standard also cover C/A biases, which these figures leave out.';
const FAULTS_AN_HOUR = 1e-5;
/** With no fault in this many hours, the rate is below the limit with 95% confidence. */
const CONVINCING_HOURS = 3 / FAULTS_AN_HOUR;

/** Sums up the samples of any period. */
export function accuracyOf(unordered: readonly Sample[]): Accuracy {
  const samples = unordered.toSorted((a, b) => a.time - b.time || a.prn - b.prn);
  const prns = [...new Set(samples.map(({ prn }) => prn))].sort((a, b) => a - b);
  const bySatellite = prns.map((prn) => samples.filter((sample) => sample.prn === prn));
  const satellites = bySatellite.map((own): SatelliteAccuracy => {
    const { prn, antenna } = own[own.length - 1];
    return { prn, ...(antenna && { svn: antenna.svn, block: antenna.block }), ...figuresOf(own) };
  });
  const all = figuresOf(samples);
  const times = [...new Set(samples.map(({ time }) => time))];
  const step = times.length > 1 ? median(times.slice(1).map((time, index) => time - times[index])) : 0;
  const satelliteHours = (all.samples * step) / HOUR_SECONDS;
  const faults = bySatellite.reduce((sum, own) => sum + faultsIn(own), 0);
  const worstP95 = all.samples > 0 ? Math.max(...satellites.map(({ p95 }) => p95 ?? 0)) : null;
  const [from, to] = [times.at(0), times.at(-1)].map((time) => (time === undefined ? null : formatUtc(time)));
  const rate = satelliteHours > 0 ? faults / satelliteHours : null;
  const scorecard = [
    score('3.4-1', '95% range error of the worst satellite, in metres', 7, worstP95),
    score('3.4-1', '95% range error over all satellites, in metres', 2, all.p95),
    score(
      '3.5-1',
      'Faults without an alert, a satellite-hour',
      FAULTS_AN_HOUR,
      rate,
      satelliteHours >= CONVINCING_HOURS,
    ),
  ];
  return { ...all, compared: COMPARED, from, to, satelliteHours, satellites, scorecard };
}

function isOverTolerance({ error, tolerance = Infinity }: Sample): boolean {
  return error !== undefined && error.worst > tolerance;
}

/** Successive samples over tolerance are one fault. */
function faultsIn(own: readonly Sample[]): number {
  const overs = own.filter(({ error }) => error).map(isOverTolerance);
  return overs.filter((over, index) => over && !overs[index - 1]).length;
}

function figuresOf(samples: readonly Sample[]): ErrorFigures {
  const errors = samples.flatMap(({ error }) => error ?? []);
  const averages = errors.map(({ average }) => average);
  const figure = (metres: number): number | null => (errors.length > 0 ? toMillimetre(metres) : null);
  return {
    rms: figure(rootMeanSquare(averages)),
    p95: figure(percentile(averages, 0.95)),
    worst: figure(errors.reduce((most, { worst }) => Math.max(most, worst), 0)),
    samples: errors.length,
    overTolerance: samples.filter(isOverTolerance).length,
    noReference: samples.length - errors.length,
    coarse: samples.some(({ error, coarse }) => error && coarse),
  };
}

function score(table: string, promise: string, limit: number, measured: number | null, enough = true): Score {
  const outcome =
    measured !== null && measured > limit ? 'exceeded' : measured !== null && enough ? 'within' : 'not_shown';
  return { table, promise, limit, measured, outcome };
}
