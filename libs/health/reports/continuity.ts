import { type GpsTime, HOUR_SECONDS } from '#gps';
import { mayBeLocal } from '../model/reasons.js';
import type { Period } from '../model/verdict.js';
import { isPlanned, type NoticeChain, wasWarnedOf } from '../notices/chains.js';
import { declaredOutages, markOutage } from '../notices/declared.js';
import { secondsByStatus } from './availability.js';
import type { CarrierHistory, CarrierInterval } from './outage-runs.js';
import { inWords, judgeRate, type Score, shortfall, type Standard } from './score.js';

const CONTINUITY: Standard = {
  id: 'continuity',
  table: '3.6-1',
  promise: 'No unscheduled interruption of a satellite in an hour',
  ...{ bound: 'at_least', limit: 0.9998, unit: 'probability', exposureUnit: 'satellite-hours' },
};
const NOTICE: Standard = {
  id: 'notice',
  table: '3.6-3',
  promise: 'Scheduled outages with a NANU 48 hours ahead',
  ...{ bound: 'at_least', limit: 0.95, unit: 'share', exposureUnit: 'outages' },
};

/** Bad news that comes this soon after health began while the satellite was watched. */
const ONSET_SECONDS = 600;

/** Counts how often a healthy satellite stopped being so with no warning. */
export class Interruptions {
  private healthySeconds = 0;
  /** By PRN: the end of its health, unless bad news has come since. */
  private readonly healthyUntil = new Map<number, GpsTime | undefined>();
  /** Each event by its notice, or else by its satellite and time. True if it was surely unscheduled, and in watched time. */
  private readonly found = new Map<string, boolean>();

  constructor(private readonly chains: readonly NoticeChain[]) {}

  /** Takes the histories of one carrier, a stretch of time after another. */
  add(histories: readonly CarrierHistory[], stretch: Period): void {
    const declared = declaredOutages(this.chains, stretch).filter(
      ({ kind, state, from }) => kind === 'unscheduled' && state !== 'forecast' && from >= stretch.from,
    );
    for (const history of histories) {
      const { prn, intervals, lastHealthy = -Infinity } = history;
      this.healthySeconds += secondsByStatus(history, stretch).healthy;
      if (!this.healthyUntil.has(prn) && stretch.from - lastHealthy <= ONSET_SECONDS) {
        this.healthyUntil.set(prn, lastHealthy);
      }
      for (const interval of intervals) this.follow(history, interval, stretch);
      // A satellite can fail without ever saying so, and then only its notice tells.
      for (const { from, nanu } of declared.filter((outage) => outage.prn === prn)) {
        const wasHealthy = intervals.some((each) => each.status === 'healthy' && each.from <= from && from < each.to);
        if (wasHealthy) this.note(`${prn} NANU ${nanu}`, nanu);
      }
    }
  }

  score(): Score {
    const events = [...this.found.values()].filter(Boolean).length;
    const count = { events, doubtful: this.found.size - events, exposure: this.healthySeconds / HOUR_SECONDS };
    const rate = 1 - CONTINUITY.limit;
    const outcome = judgeRate(count, rate);
    const doubts =
      count.doubtful === 0
        ? ''
        : `, and ${inWords(count.doubtful)} in doubt: begun out of view, marginal at one site, or with no notices loaded`;
    return {
      ...{ ...CONTINUITY, ...count, outcome },
      measured: count.exposure > 0 ? Math.exp(-events / count.exposure) : null,
      note: `${inWords(events, 'unscheduled interruption')}${doubts}.${shortfall(outcome, rate, 'satellite-hours')}`,
    };
  }

  private follow({ prn, carrier }: CarrierHistory, interval: CarrierInterval, stretch: Period): void {
    const { status, from, to, codes, confirmed } = interval;
    const lastHealthy = this.healthyUntil.get(prn);
    if (status === 'healthy') this.healthyUntil.set(prn, to);
    if ((status !== 'unhealthy' && status !== 'marginal') || mayBeLocal(codes, confirmed)) return;
    this.healthyUntil.set(prn, undefined);
    if (lastHealthy === undefined || from < stretch.from) return;
    const reasons = codes.map((code) => ({ code }));
    const { kind, nanu, noticesLoaded } = markOutage({ prn, carrier, from, to, reasons, lastHealthy }, this.chains);
    if (kind === 'scheduled') return;
    const isSure =
      from - lastHealthy <= ONSET_SECONDS && noticesLoaded !== false && (status === 'unhealthy' || confirmed);
    this.note(nanu === null ? `${prn} at ${from}` : `${prn} NANU ${nanu}`, nanu, isSure);
  }

  private note(key: string, nanu: number | null, isSure = true): void {
    const chain = this.chains.find(({ notices }) => notices[notices.length - 1].number === nanu);
    // The summary of a planned outage may be loaded without the forecast that gave warning of it.
    const mayBeScheduled = chain !== undefined && isPlanned(chain) && wasWarnedOf(chain) === undefined;
    this.found.set(key, this.found.get(key) || (isSure && !mayBeScheduled));
  }
}

/** Of the planned outages that began in a period, by the word of the loaded notices. */
export function noticeScore(chains: readonly NoticeChain[], { from, to }: Period): Score {
  const warnings = chains
    .filter((chain) => isPlanned(chain) && chain.from !== undefined && from <= chain.from && chain.from < to)
    .map(wasWarnedOf);
  const [timely, late, doubtful] = [true, false, undefined].map(
    (kind) => warnings.filter((each) => each === kind).length,
  );
  const count = { events: late, doubtful, exposure: warnings.length };
  const rate = 1 - NOTICE.limit;
  const outcome = judgeRate(count, rate);
  const doubts = doubtful === 0 ? '' : `, and ${inWords(doubtful)} whose forecast is not loaded`;
  return {
    ...{ ...NOTICE, ...count, outcome },
    measured: timely + late > 0 ? timely / (timely + late) : null,
    note:
      warnings.length === 0
        ? 'No loaded notice tells of a scheduled outage in the period.'
        : `${inWords(timely)} in time, ${inWords(late)} late${doubts}.${shortfall(outcome, rate, 'outages')}`,
  };
}
