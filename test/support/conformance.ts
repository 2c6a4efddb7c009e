import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { IntervalView } from '#health';
import { SHARED } from './requirements.js';

export interface Expectation {
  readonly prn: number;
  readonly signal?: string;
  readonly carrier?: string;
  /** Either the status that must hold throughout, or those that it must never have. */
  readonly status?: string;
  readonly never?: readonly string[];
  readonly from: string;
  readonly to: string;
  readonly reason?: string;
  readonly confirmed?: boolean;
}

export interface ConformanceCase {
  readonly name: string;
  /** Full paths. */
  readonly files: readonly string[];
  readonly flags?: readonly string[];
  readonly expect: readonly Expectation[];
  readonly frames?: Readonly<Record<string, number>>;
  /** The PRN and code of some that must be raised. */
  readonly advisories?: readonly [number, string][];
  readonly onlyReasons?: readonly string[];
}

export const SUITES = ['scenarios', 'doubts', 'captures', 'archive'] as const;

export function conformanceCases(suite: (typeof SUITES)[number]): ConformanceCase[] {
  const folder = join(SHARED, 'conformance');
  const cases = JSON.parse(readFileSync(join(folder, `${suite}.json`), 'utf8')) as ConformanceCase[];
  return cases.map((each) => ({ ...each, files: each.files.map((file) => join(folder, file)) }));
}

/** Every way in which a history breaks a case. Time that no interval covers is `unknown`. */
export function breaches(history: readonly IntervalView[], { expect, onlyReasons }: ConformanceCase): string[] {
  const falseAlarms = history
    .filter(({ status }) => status === 'marginal' || status === 'unhealthy')
    .filter(({ reasons }) => onlyReasons && reasons.some(({ code }) => !onlyReasons.includes(code)));
  return [
    ...expect.flatMap((wanted) => {
      const found = breach(history, wanted);
      return found ? `wanted ${JSON.stringify(wanted)}, got ${found}` : [];
    }),
    ...falseAlarms.map((interval) => `false alarm ${JSON.stringify(interval)}`),
  ];
}

function breach(history: readonly IntervalView[], wanted: Expectation): string | undefined {
  const [from, to] = [Date.parse(wanted.from), Date.parse(wanted.to)];
  const overlapping = history
    .filter((each) => ('signal' in each ? each.signal === wanted.signal : each.carrier === wanted.carrier))
    .filter((each) => each.prn === wanted.prn && Date.parse(each.to) > from && Date.parse(each.from) < to)
    .sort((a, b) => Date.parse(a.from) - Date.parse(b.from));
  if (wanted.never) return JSON.stringify(overlapping.find(({ status }) => wanted.never?.includes(status)));
  let reached = from;
  for (const interval of overlapping) {
    if (Date.parse(interval.from) > reached && wanted.status !== 'unknown') return `nothing before ${interval.from}`;
    const matches =
      interval.status === wanted.status &&
      (wanted.reason === undefined || interval.reasons.some(({ code }) => code === wanted.reason)) &&
      (wanted.confirmed === undefined || interval.confirmed === wanted.confirmed);
    if (!matches) return JSON.stringify(interval);
    reached = Date.parse(interval.to);
  }
  return reached >= to || wanted.status === 'unknown' ? undefined : 'nothing for its end';
}
