import type { Carrier, Signal } from '#gps';
import type { Claim } from '../network/claims.js';
import type { ConfigurationSpan } from '../network/configuration.js';
import type { Horizon } from '../network/horizon.js';
import { unitePeriods } from '../model/periods.js';
import type { RecordRead } from '../model/observations.js';
import type { Interval, Period, Subject } from '../model/verdict.js';

export const ADVISORY_CODES = [
  'configuration_mismatch',
  'indications_conflict',
  'almanac_disagrees',
  'not_in_almanac',
  'misfiled_record',
  'orbit_jump',
  'clock_jump',
  'ephemeris_step',
  'orbits_disagree',
  'impossible_record',
  'not_heard',
] as const;
export type AdvisoryCode = (typeof ADVISORY_CODES)[number];

/** Something that an operator should know of a satellite. It never changes a status. */
export interface Advisory extends Period {
  readonly code: AdvisoryCode;
  readonly prn: number;
  readonly signal?: Signal;
  readonly carrier?: Carrier;
  readonly detail: string;
}

/** A block, and the sites of known position that had been receiving L1 C/A all through the block before. */
export interface Listening extends Period {
  readonly sites: readonly Horizon[];
}

/** What advisories are drawn from, in any order. It may hold other satellites' too. */
export interface AdvisoryEvidence {
  readonly intervals: readonly Interval[];
  readonly configurations: readonly ConfigurationSpan[];
  readonly claims: readonly Claim[];
  /** Each record that was set aside, with the PRN whose orbit it holds. */
  readonly misfiled: ReadonlyMap<RecordRead, number>;
  /** Those that were set aside because their message cannot carry them. */
  readonly impossible?: readonly RecordRead[];
  readonly listening?: readonly Listening[];
  /** Their orbits place a satellite, as those of the claims do. */
  readonly records?: readonly Pick<RecordRead, 'prn' | 'orbit'>[];
}

export function intervalsOn(intervals: readonly Interval[], subject: Subject): Interval[] {
  return intervals.filter((interval) => interval.subject === subject);
}

/** Those in which the signal's own frames give it a verdict. */
export function heardOn(intervals: readonly Interval[], signal: Signal): Interval[] {
  return intervalsOn(intervals, `signal:${signal}`).filter(
    ({ basis, status }) => basis === 'observed' && status !== 'unknown',
  );
}

/** The longest periods that both lists cover. */
export function overlaps(first: readonly Period[], second: readonly Period[]): Period[] {
  if (first.length === 0 || second.length === 0) return [];
  const [left, right] = [unitePeriods(first), unitePeriods(second)];
  const shared: Period[] = [];
  for (let l = 0, r = 0; l < left.length && r < right.length;) {
    const from = Math.max(left[l].from, right[r].from);
    const to = Math.min(left[l].to, right[r].to);
    if (from < to) shared.push({ from, to });
    if (left[l].to === to) l++;
    else r++;
  }
  return shared;
}
