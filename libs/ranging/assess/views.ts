import { formatUtc } from '#gps';
import type { Advisory } from '#health';
import type { Step } from '../accuracy/steps.js';
import { toMillimetre } from '../model/statistics.js';
import { MIN_SATELLITES } from '../residuals/residuals.js';
import type { TimedResidual } from '../states/evidence.js';
import type { StationProblem, StationProblemCode } from '../states/station-fold.js';
import type { RangingInterval, RangingVerdict } from '../states/vote.js';
import type { RangingResult } from './assessment.js';
import type { StationFigures } from './tally.js';

/** In UTC. */
interface PeriodView {
  readonly from: string;
  readonly to: string;
}

export interface RangingIntervalView extends RangingVerdict, PeriodView {
  readonly prn: number;
}

export interface ResidualView extends Pick<TimedResidual, 'metres' | 'tolerance' | 'limit' | 'combination' | 'counts'> {
  readonly time: string;
}

export interface StationProblemView extends PeriodView, Pick<StationProblem, 'station' | 'code'> {
  readonly detail: string;
}

export interface RangingStationView extends StationFigures {
  readonly station: string;
  readonly problems: readonly StationProblemView[];
}

const PROBLEM_DETAILS: Readonly<Record<StationProblemCode, string>> = {
  ranges_disagree:
    'Many ranges are wrong at once: it has a wrong position or time, is moving, or is jammed or spoofed.',
  no_position: 'Its position is not known, so its ranges cannot be judged.',
  too_few_satellites: `It measures fewer than ${MIN_SATELLITES} healthy satellites above 10° whose data sets are known.`,
};

export function viewRanging({ prn, state, from, to, worst, ...rest }: RangingInterval): RangingIntervalView {
  const rounded = worst && { metres: toMillimetre(worst.metres), tolerance: toMillimetre(worst.tolerance) };
  return { prn, state, from: formatUtc(from), to: formatUtc(to), ...rest, ...(rounded && { worst: rounded }) };
}

export function viewStationProblem({ station, code, from, to }: StationProblem): StationProblemView {
  return { station, code, from: formatUtc(from), to: formatUtc(to), detail: PROBLEM_DETAILS[code] };
}

export function viewRangingStation(station: RangingResult['stations'][number]): RangingStationView {
  return { ...station, problems: station.problems.map(viewStationProblem) };
}

export function advisoryOfStep({
  prn,
  signal = 'L1CA',
  from,
  to,
  metres,
  tolerance,
}: Omit<Step, 'signal'> & Partial<Step>): Advisory {
  const detail = `A new ${signal === 'L1CA' ? '' : `${signal} `}data set moves the range by up to ${metres.toFixed(1)} m, and the tolerance is ${tolerance.toFixed(1)} m.`;
  return { code: 'ephemeris_step', prn, signal, from, to, detail };
}

export function viewResidual({ time, metres, tolerance, limit, combination, counts }: TimedResidual): ResidualView {
  const figures = { metres: toMillimetre(metres), tolerance: toMillimetre(tolerance), limit: toMillimetre(limit) };
  return { time: formatUtc(time), ...figures, combination, counts };
}
