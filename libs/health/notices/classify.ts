import { type Carrier, type GpsTime, HOUR_SECONDS } from '#gps';
import type { Reason } from '../model/reasons.js';
import type { Period } from '../model/verdict.js';
import { isOutage, LONGEST_OPEN_SECONDS, MARGIN_SECONDS, type NoticeChain, OPEN_FORECAST_SECONDS } from './chains.js';

export const OUTAGE_KINDS = ['scheduled', 'unscheduled', 'unannounced', 'pre_operational'] as const;
export type OutageKind = (typeof OUTAGE_KINDS)[number];

export interface OutageClass {
  readonly kind: OutageKind;
  /** The latest notice of the chain that explains it. */
  readonly nanu: number | null;
}

export interface UnhealthyPeriod extends Period {
  readonly prn: number;
  /** For a signal, the carrier that it is on. */
  readonly carrier: Carrier;
  readonly reasons: readonly Pick<Reason, 'code'>[];
  /** The end of the same subject's last healthy interval before `from`; absent if it has never been healthy. */
  readonly lastHealthy?: GpsTime;
  /** Whether any healthy interval before `from` is confirmed. Unless given, one at `lastHealthy` is taken to be. */
  readonly confirmedHealthy?: boolean;
}

/** Says whether an unhealthy period was announced. It never changes the status. */
export function classifyOutage(period: UnhealthyPeriod, chains: readonly NoticeChain[]): OutageClass {
  const [match] = chains
    .flatMap((chain) => (chain.prn === period.prn && isOutage(chain) ? windowOver(period, chain) : []))
    .sort((a, b) => misfit(a, period) - misfit(b, period) || b.chain.number - a.chain.number) as (Match | undefined)[];
  if (looksPreOperational(period) && !(match && holdsAllOf(match, period))) {
    return { kind: 'pre_operational', nanu: null };
  }
  if (!match) return { kind: 'unannounced', nanu: null };
  const { scheduled, notices } = match.chain;
  const kind = scheduled && period.from >= match.from - MARGIN_SECONDS ? 'scheduled' : 'unscheduled';
  return { kind, nanu: notices[notices.length - 1].number };
}

interface Match extends Period {
  readonly chain: NoticeChain;
}

function windowOver(period: UnhealthyPeriod, chain: NoticeChain): Match[] {
  const { from, to = chain.lapses } = chain;
  if (from === undefined || to === undefined || period.to <= from - MARGIN_SECONDS || period.from >= to) return [];
  const latestStart = from + (chain.state === 'forecast' ? OPEN_FORECAST_SECONDS : 2 * HOUR_SECONDS + MARGIN_SECONDS);
  // A record may stand for two hours after an upload. Health seen later than that ends an open notice.
  const cameBack = chain.to === undefined && (period.lastHealthy ?? from) > latestStart;
  return cameBack ? [] : [{ chain, from, to }];
}

/** The notice that covers the start of the period comes before one that only meets it later. */
function misfit({ from }: Match, period: Period): number {
  return from - MARGIN_SECONDS <= period.from
    ? Math.abs(period.from - from)
    : LONGEST_OPEN_SECONDS + from - period.from;
}

/** One station's word that L5 was healthy may be a signal simulator's, and must not make outages of the years after it. */
function looksPreOperational(period: UnhealthyPeriod): boolean {
  const { carrier, reasons, lastHealthy, confirmedHealthy = lastHealthy !== undefined } = period;
  return carrier === 'L5' && !confirmedHealthy && reasons.every(({ code }) => code === 'carrier_health_bit');
}

/** Years of pre-operational L5 do not become an outage because a manoeuvre fell within them. */
function holdsAllOf({ chain, from }: Match, period: Period): boolean {
  const to = chain.to ?? from + OPEN_FORECAST_SECONDS;
  return period.from >= from - MARGIN_SECONDS && period.to <= to + MARGIN_SECONDS;
}
