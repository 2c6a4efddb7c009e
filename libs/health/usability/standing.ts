import type { GpsTime } from '#gps';
import { type Interval, NOT_OBSERVED, type Verdict } from '../model/verdict.js';

/** A projection that has not been able to commit for this long has stalled. It shows that it can every second. */
export const STALL_SECONDS = 30;

/** The time that a question is about, and how far the stored verdicts can be trusted for it. */
export interface Outlook {
  readonly at: GpsTime;
  /** From this time on, bad news might have come that we have not judged. Absent for the past. */
  readonly stallsAt?: GpsTime;
  readonly stalled?: boolean;
}

/** The verdict on one carrier or signal at one time. */
export interface Standing<Last> extends Verdict {
  /** The interval that gives it; absent if the subject is not observed. */
  readonly interval?: Last;
  /** When it began; absent if nothing was ever known. */
  readonly since?: GpsTime;
}

/**
 * `last` is the last interval that had begun by the time asked. About the present and the future, the verdict is
 * unknown wherever bad news might not have reached us.
 */
export function standingOf<Last extends Verdict & Pick<Interval, 'from' | 'to'>>(
  last: Last | undefined,
  { at, stalled, stallsAt = Infinity }: Outlook,
): Standing<Last> {
  if (!last || last.to <= at) {
    const wasUnvouched = last?.basis === 'archive' && last.status === 'healthy';
    return notObserved(
      last?.to,
      wasUnvouched ? 'An archive record called it healthy, but nothing vouches for that now.' : undefined,
    );
  }
  const { status, basis, reasons, from } = last;
  if ((!stalled && at < stallsAt) || status === 'not_applicable')
    return { status, basis, reasons, interval: last, since: from };
  const detail = stalled
    ? `The projection has not been able to commit for ${STALL_SECONDS} s, so new frames may be waiting unread.`
    : 'That time has not come yet.';
  return notObserved(Math.max(from, stallsAt), detail);
}

function notObserved(since: GpsTime | undefined, detail: string | undefined): Standing<never> {
  return {
    ...NOT_OBSERVED,
    reasons: NOT_OBSERVED.reasons.map((reason) => ({ ...reason, detail: detail ?? reason.detail })),
    since,
  };
}
