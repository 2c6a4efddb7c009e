import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SHARED } from './requirements.js';

interface State {
  readonly prn: number;
  readonly state: string;
  readonly from: string;
  readonly to: string;
}

export interface RangingCase {
  readonly name: string;
  /** Full paths. */
  readonly files: readonly string[];
  readonly ranging?: readonly State[];
  /** The only satellites that may be suspect or faulted. */
  readonly mayBeWrong?: readonly number[];
  /** Every `ephemeris_step`, as its PRN and code. */
  readonly advisories?: readonly [number, string][];
  /** RMS in metres, by PRN and for `all`. */
  readonly accuracy?: Readonly<Record<string, number>>;
}

export interface RangingAnswers {
  readonly ranging: readonly State[];
  readonly advisories: readonly { readonly prn: number; readonly code: string }[];
  readonly accuracy?: {
    readonly rms: number | null;
    readonly satellites: readonly { prn: number; rms: number | null }[];
  };
}

export function rangingCases(): RangingCase[] {
  const folder = join(SHARED, 'conformance');
  const cases = JSON.parse(readFileSync(join(folder, 'ranging.json'), 'utf8')) as RangingCase[];
  return cases.map((each) => ({ ...each, files: each.files.map((file) => join(folder, file)) }));
}

/** Every way in which some answers break a case. */
export function rangingBreaches({ ranging, advisories, accuracy }: RangingAnswers, wanted: RangingCase): string[] {
  const isHeld = (want: State): boolean =>
    ranging
      .filter(({ prn, state }) => prn === want.prn && state === want.state)
      .reduce((reached, { from, to }) => (from <= reached && to > reached ? to : reached), want.from) >= want.to;
  const isFalse = ({ prn, state }: State): boolean =>
    (state === 'suspect' || state === 'faulted') && !wanted.mayBeWrong?.includes(prn);
  const steps = [
    ...new Set(advisories.flatMap(({ prn, code }) => (code === 'ephemeris_step' ? `${prn},${code}` : []))),
  ];
  const rmsOf = (name: string): number =>
    (name === 'all' ? accuracy : accuracy?.satellites.find(({ prn }) => prn === Number(name)))?.rms ?? Infinity;
  return [
    ...(wanted.ranging ?? []).filter((want) => !isHeld(want)).map((want) => `wanted ${JSON.stringify(want)}`),
    ...ranging.filter(isFalse).map((interval) => `false alarm ${JSON.stringify(interval)}`),
    ...(wanted.advisories && steps.join() !== wanted.advisories.join() ? [`the steps are ${steps.join(' ')}`] : []),
    ...Object.entries(wanted.accuracy ?? {})
      .filter(([name, rms]) => Math.abs(rmsOf(name) - rms) > 0.005)
      .map(([name, rms]) => `wanted ${rms} m for ${name}, got ${rmsOf(name)}`),
  ];
}
