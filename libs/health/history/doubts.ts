import {
  byCarrier,
  bySignal,
  type Carrier,
  CARRIER_OF,
  CARRIERS,
  type GpsTime,
  HEALTH_BIT,
  HOUR_SECONDS,
  type Signal,
} from '#gps';
import type { Span } from '../fold/findings.js';
import type { Subject } from '../model/verdict.js';

// Bad news outlives the frames that showed it: weaker evidence, such as an older record, must not call it over.

/** How long another signal may not vouch for a carrier on which a signal was last seen in doubt. */
export const DOUBT_SECONDS = 4 * HOUR_SECONDS;

const OF_SIGNAL = bySignal((signal): Subject => `signal:${signal}`);
const OF_CARRIER = byCarrier((carrier): Subject => `carrier:${carrier}`);

/** Frames showed bad news of a signal or a carrier, other than what may be local, or showed an unusable set. */
export interface Doubt {
  readonly subject: Subject;
  /** Its last evidence. */
  readonly at: GpsTime;
  /** The end of the verdict that it gave. */
  readonly until: GpsTime;
}

/** The last doubt of each subject in some spans of one signal. */
export function doubtsIn(signal: Signal, spans: readonly Span[]): Doubt[] {
  const doubts = new Map<Subject, Doubt>();
  for (const { doubtAt, bitSetAt, carrierBits, to: until } of spans) {
    const note = (subject: Subject, at: GpsTime): unknown => doubts.set(subject, { subject, at, until });
    if (doubtAt !== undefined) note(OF_SIGNAL[signal], doubtAt);
    if (bitSetAt === undefined || !carrierBits) continue;
    for (const carrier of CARRIERS) if (carrierBits.health & HEALTH_BIT[carrier]) note(OF_CARRIER[carrier], bitSetAt);
  }
  return [...doubts.values()];
}

/** The end of the last span in which a signal was seen healthy. After a dropout it is only presumed to be. */
export function healthyUntil(spans: readonly Span[]): GpsTime | undefined {
  return spans.findLast(({ status, gaps }) => status === 'healthy' && !gaps)?.to;
}

/** What one satellite's frames have shown up to some time. */
export class DoubtMemory {
  private readonly doubts = new Map<Subject, Doubt>();
  private readonly healthy = bySignal(() => -Infinity);

  noteDoubt({ subject, at, until }: Doubt): void {
    const known = this.doubts.get(subject) ?? { at, until };
    this.doubts.set(subject, { subject, at: Math.max(at, known.at), until: Math.max(until, known.until) });
  }

  noteHealth(signal: Signal, until = -Infinity): void {
    this.healthy[signal] = Math.max(this.healthy[signal], until);
  }

  /** Call it when a span begins. */
  noteSpan(signal: Signal, span: Span): void {
    if (span.doubtAt !== undefined || span.bitSetAt !== undefined) {
      for (const doubt of doubtsIn(signal, [span])) this.noteDoubt(doubt);
    }
    this.noteHealth(signal, healthyUntil([span]));
  }

  /** Until when a signal counts as last seen in doubt. */
  lingersUntil(signal: Signal): GpsTime {
    const doubt = this.doubts.get(OF_SIGNAL[signal]);
    return doubt && doubt.until > this.healthy[signal] ? doubt.at + DOUBT_SECONDS : -Infinity;
  }

  /** The last evidence against a carrier as a whole. */
  ofCarrier(carrier: Carrier): GpsTime {
    return this.doubts.get(OF_CARRIER[carrier])?.at ?? -Infinity;
  }

  /**
   * Whether a set that was first sent at `sentAt` may call a signal healthy at `time`. It must be newer than the last evidence
   * against the signal or all of its carrier. And the verdict of that evidence must have ended, since the next frame may renew it.
   */
  yieldsTo(signal: Signal, sentAt: GpsTime, time: GpsTime): boolean {
    return [OF_SIGNAL[signal], OF_CARRIER[CARRIER_OF[signal]]].every((subject) => {
      const doubt = this.doubts.get(subject);
      return !doubt || (doubt.at < sentAt && doubt.until <= time);
    });
  }
}
