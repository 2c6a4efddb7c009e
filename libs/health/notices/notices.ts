import { type Carrier, DAY_SECONDS, type GpsTime, HOUR_SECONDS } from '#gps';
import type { Notice } from '../model/observations.js';
import type { Period, Reason } from '../model/verdict.js';

/** `open` is under way until further notice. `information` announces no outage: GENERAL, USABINIT, LAUNCH, LEAPSEC. */
export const CHAIN_STATES = ['forecast', 'open', 'ended', 'cancelled', 'decommissioned', 'information'] as const;
export type ChainState = (typeof CHAIN_STATES)[number];

/** A NANU and all that follow it up, folded into one outage. */
export interface NoticeChain {
  /** Of the first notice, which may be known only because a later one cites it. */
  readonly number: number;
  readonly state: ChainState;
  readonly prn?: number;
  readonly svn?: number;
  readonly from?: GpsTime;
  /** Absent means until further notice. */
  readonly to?: GpsTime;
  /** When a chain with no `to` stops explaining anything, since the notice that closed it may never have been loaded. */
  readonly lapses?: GpsTime;
  readonly scheduled: boolean;
  /** In order of number: issue times can be out of order. */
  readonly notices: readonly Notice[];
}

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
}

const SCHEDULED_NOTICE_SECONDS = 48 * HOUR_SECONDS;
/** A notice gives whole minutes, and the broadcast changes only with the next upload. */
const MARGIN_SECONDS = HOUR_SECONDS / 2;
const LONGEST_OPEN_SECONDS = 366 * DAY_SECONDS;
/** How long after its "no earlier than" an open-ended forecast is still expected to begin. */
const OPEN_FORECAST_SECONDS = 7 * DAY_SECONDS;

const STATE_AFTER: ReadonlyMap<string, ChainState> = new Map([
  ['FCSTDV', 'forecast'],
  ['FCSTMX', 'forecast'],
  ['FCSTUUFN', 'forecast'],
  ['FCSTRESCD', 'forecast'],
  ['FCSTEXTD', 'open'],
  ['UNUSUFN', 'open'],
  ['FCSTSUMM', 'ended'],
  ['UNUSABLE', 'ended'],
  ['UNUNOREF', 'ended'],
  ['FCSTCANC', 'cancelled'],
  ['DECOM', 'decommissioned'],
]);

export function stateAfter({ kind }: Pick<Notice, 'kind'>): ChainState {
  return STATE_AFTER.get(kind) ?? 'information';
}

/** In order of number. The order of `notices`, and repeats among them, make no difference. */
export function foldNotices(notices: readonly Notice[]): NoticeChain[] {
  const ordered = notices.toSorted((a, b) => a.number - b.number || compareCopies(a, b));
  const byNumber = new Map(ordered.map((notice) => [notice.number, notice]));
  const firstOf = new Map<number, number>();
  const groups = new Map<string, { number: number; members: Notice[] }>();
  for (const notice of byNumber.values()) {
    const cited = citedNumber(notice, byNumber);
    const number = cited === undefined ? notice.number : (firstOf.get(cited) ?? cited);
    firstOf.set(notice.number, number);
    const key = `${number} ${notice.prn}`;
    const group = groups.get(key) ?? { number, members: [] };
    group.members.push(notice);
    groups.set(key, group);
  }
  const chains = [...groups.values()].map(({ number, members }) => foldChain(number, members));
  return chains.map((chain) => withLapse(chain, chains)).sort((a, b) => a.number - b.number);
}

/** Of two copies of one number, the later issue or else the fuller text sorts last, and is the one kept. */
function compareCopies(a: Notice, b: Notice): number {
  const byText = Number(a.text > b.text) - Number(a.text < b.text);
  return (a.issued ?? 0) - (b.issued ?? 0) || a.text.length - b.text.length || byText;
}

/** A mistyped reference must not close another satellite's outage. */
function citedNumber(notice: Notice, byNumber: ReadonlyMap<number, Notice>): number | undefined {
  const { reference } = notice;
  if (reference === undefined || reference >= notice.number || stateAfter(notice) === 'information') return undefined;
  const cited = byNumber.get(reference);
  return !cited || (cited.prn === notice.prn && stateAfter(cited) !== 'information') ? reference : undefined;
}

function foldChain(number: number, notices: readonly Notice[]): NoticeChain {
  const last = notices[notices.length - 1];
  const state = stateAfter(last);
  let [from, to]: (GpsTime | undefined)[] = [];
  for (const notice of notices) {
    // An extension and a cancellation speak of the window that was already announced.
    from = ['FCSTEXTD', 'FCSTCANC'].includes(notice.kind) ? (from ?? notice.start) : (notice.start ?? from);
    if (notice.kind !== 'FCSTCANC') to = notice.kind === 'DECOM' ? undefined : notice.stop;
  }
  const scheduled = from !== undefined && announcements(notices, from).some(isAhead(from));
  return { number, state, prn: last.prn, svn: last.svn, from, to, scheduled, notices };
}

function isAhead(start: GpsTime): (issued: GpsTime | undefined) => boolean {
  return (issued) => issued !== undefined && start - issued >= SCHEDULED_NOTICE_SECONDS;
}

/** When users were told of an outage at `start`. A forecast of some other time told them nothing. */
function announcements(notices: readonly Notice[], start: GpsTime): (GpsTime | undefined)[] {
  const [first] = notices;
  if (first.kind === 'FCSTSUMM' || first.kind === 'FCSTEXTD') return [first.referenceIssued];
  return notices
    .filter((notice) => stateAfter(notice) === 'forecast')
    .filter((notice) => (notice.start ?? Infinity) - MARGIN_SECONDS <= start && start < (notice.stop ?? Infinity))
    .map(({ issued }) => issued);
}

/** A PRN that is declared usable, or has another outage, must have come back in between. */
function withLapse(chain: NoticeChain, chains: readonly NoticeChain[]): NoticeChain {
  const { from } = chain;
  if (from === undefined || chain.to !== undefined || !isOutage(chain)) return chain;
  const laterStarts = chains
    .filter((other) => other.prn === chain.prn && (isOutage(other) || other.notices[0].kind === 'USABINIT'))
    .map((other) => other.from ?? from)
    .filter((start) => start > from);
  return { ...chain, lapses: laterStarts.reduce((a, b) => Math.min(a, b), from + LONGEST_OPEN_SECONDS) };
}

function isOutage({ state }: NoticeChain): boolean {
  return state !== 'information' && state !== 'cancelled';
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

function looksPreOperational({ carrier, reasons, lastHealthy }: UnhealthyPeriod): boolean {
  return carrier === 'L5' && lastHealthy === undefined && reasons.every(({ code }) => code === 'carrier_health_bit');
}

/** Years of pre-operational L5 do not become an outage because a manoeuvre fell within them. */
function holdsAllOf({ chain, from }: Match, period: Period): boolean {
  const to = chain.to ?? from + OPEN_FORECAST_SECONDS;
  return period.from >= from - MARGIN_SECONDS && period.to <= to + MARGIN_SECONDS;
}
