import type { SubjectState } from '#contract';
import { formatUtc, type GpsTime } from '#gps';
import { HOLD_SECONDS, NOT_OBSERVED, type OutageClass } from '#health';
import type { IntervalOutline } from './last-intervals.js';
import { type AskedMoment, STALL_SECONDS } from './moment.js';
import type { RecordsInForce } from './records-in-force.js';

/** A record holds for hours, in which the satellite may fail. It speaks for now only this long after a live repeat. */
const LIVE_RECORD_SECONDS = 300;

export interface SubjectEvidence {
  /** The last interval that had begun by the time asked. */
  readonly last?: IntervalOutline;
  readonly records?: RecordsInForce;
  readonly outage?: OutageClass;
}

export interface Standing {
  readonly state: SubjectState;
  /** When it runs out unless more evidence comes; absent if it is already `not_observed`. */
  readonly until?: GpsTime;
}

/** The verdict on one carrier or signal. About the present it is unknown wherever bad news might not have reached us. */
export function standingOf(evidence: SubjectEvidence, moment: AskedMoment): Standing {
  const { last, records, outage } = evidence;
  const { at, isPresent, stalled, stallsAt = Infinity } = moment;
  if (!last || last.to <= at) return notObserved(evidence, moment, last?.to);

  if ((stalled || at >= stallsAt) && last.status !== 'not_applicable') {
    const detail = stalled
      ? `The projection has shown no sign of life for ${STALL_SECONDS} s, so new frames may be waiting unread.`
      : 'That time has not come yet.';
    return notObserved(evidence, moment, Math.max(last.from, stallsAt), detail);
  }
  const needsRepeat = isPresent && last.basis === 'archive' && last.status === 'healthy';
  const repeatedUntil = needsRepeat ? (records?.heardAt ?? -Infinity) + LIVE_RECORD_SECONDS : Infinity;
  if (at >= repeatedUntil) {
    const detail = `Only an archive record calls it healthy, and no live stream has repeated that within ${LIVE_RECORD_SECONDS} s.`;
    return notObserved(evidence, moment, Math.max(last.from, repeatedUntil), detail);
  }
  const { status, reasons, basis, confirmed } = last;
  return {
    state: { status, reasons: [...reasons], basis, since: formatUtc(last.from), confirmed, ...(outage && { outage }) },
    until: Math.min(last.to, repeatedUntil),
  };
}

function notObserved(evidence: SubjectEvidence, moment: AskedMoment, since?: GpsTime, detail?: string): Standing {
  const { status, basis } = NOT_OBSERVED;
  const reasons = NOT_OBSERVED.reasons.map((reason) => ({ ...reason, detail: detail ?? reason.detail }));
  const time = lastEvidence(evidence, moment);
  const aged = time !== undefined && { lastEvidence: formatUtc(time), age: Math.floor(moment.at - time) };
  return {
    state: { status, reasons, basis, since: since === undefined ? null : formatUtc(since), confirmed: false, ...aged },
  };
}

function lastEvidence({ last, records }: SubjectEvidence, { at, knownAt }: AskedMoment): GpsTime | undefined {
  if (!last || last.status === 'not_applicable') return undefined;
  if (last.basis === 'archive') {
    // Records carry no stamp of when we learnt of them.
    if (knownAt || records?.time === undefined) return undefined;
    const { time, heardAt = time } = records;
    return heardAt <= at ? Math.max(time, heardAt) : time;
  }
  // That alarm lasts for as long as it has witnesses, and is marked with the last slot that was reported.
  if (last.reasons.some(({ code }) => code === 'untrackable')) return last.decidedBy[0]?.time;
  return Math.min(at, Math.max(last.from, last.to - HOLD_SECONDS));
}
