import { DAY_SECONDS, type GpsTime } from '#gps';
import type { Period } from '../model/verdict.js';
import { isOutage, type NoticeChain } from './chains.js';
import { classifyOutage, type OutageClass, type UnhealthyPeriod } from './classify.js';

/** NANUs come about twice a week, so a month without one means that those of the time were not loaded. */
const QUIET_SECONDS = 30 * DAY_SECONDS;

export interface MarkedOutage extends OutageClass {
  /** With `unannounced`. If false, nobody can say that it was not announced. */
  readonly noticesLoaded?: boolean;
}

/** `chains` must be those of every satellite. */
export function markOutage(period: UnhealthyPeriod, chains: readonly NoticeChain[]): MarkedOutage {
  return withCoverage(classifyOutage(period, chains), period.from, chains);
}

export function withCoverage<Class extends OutageClass>(
  outage: Class,
  start: GpsTime,
  chains: readonly NoticeChain[],
): Class & MarkedOutage {
  if (outage.kind !== 'unannounced') return outage;
  const isNear = (time = -Infinity): boolean => Math.abs(time - start) <= QUIET_SECONDS;
  const noticesLoaded = chains.some(({ notices }) =>
    notices.some((each) => isNear(each.issued ?? each.stop ?? each.start)),
  );
  return { ...outage, noticesLoaded };
}

/** An outage by the word of its notices, whatever was observed. */
export interface DeclaredOutage extends Pick<NoticeChain, 'state' | 'svn' | 'to'> {
  readonly prn: number;
  readonly from: GpsTime;
  readonly kind: 'scheduled' | 'unscheduled';
  readonly nanu: number;
  /** The part of it that lies in the period asked about. */
  readonly within: Period;
}

/** Those that meet a period, in time order. */
export function declaredOutages(chains: readonly NoticeChain[], period: Period): DeclaredOutage[] {
  return chains
    .flatMap((chain): DeclaredOutage[] => {
      const { prn, svn, state, from, to, lapses = Infinity, scheduled, notices } = chain;
      if (prn === undefined || from === undefined || !isOutage(chain)) return [];
      const within = { from: Math.max(from, period.from), to: Math.min(to ?? lapses, period.to) };
      // A notice gives whole minutes, so a short outage may stop as it starts.
      if (within.from > within.to || from >= period.to || (within.from === within.to && from < period.from)) return [];
      const nanu = notices[notices.length - 1].number;
      return [{ prn, svn, state, from, to, kind: scheduled ? 'scheduled' : 'unscheduled', nanu, within }];
    })
    .sort((a, b) => a.from - b.from || a.prn - b.prn);
}
