import { DAY_SECONDS, type GpsTime, HOUR_SECONDS } from '#gps';
import type { Notice } from '../model/observations.js';
import type { Period } from '../model/verdict.js';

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

/** The subject of an entry of that file, which gives neither a time of issue nor the notice that it follows up. */
export const OUTAGE_FILE_SUBJECT = 'Satellite Outage File';

const SCHEDULED_NOTICE_SECONDS = 48 * HOUR_SECONDS;
/** A notice gives whole minutes, and the broadcast changes only with the next upload. */
export const MARGIN_SECONDS = HOUR_SECONDS / 2;
export const LONGEST_OPEN_SECONDS = 366 * DAY_SECONDS;
/** How long after its "no earlier than" an open-ended forecast is still expected to begin. */
export const OPEN_FORECAST_SECONDS = 7 * DAY_SECONDS;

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
  const unclosed = [...byNumber.values()].filter((notice) => ['forecast', 'open'].includes(stateAfter(notice)));
  for (const notice of byNumber.values()) {
    const cited = citedNumber(notice, byNumber) ?? closedBy(notice, unclosed);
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

/** The forecast or open notice that an entry of the outage file must be the end of, going by its start. */
function closedBy(entry: Notice, unclosed: readonly Notice[]): number | undefined {
  const { subject, number, prn, start = NaN } = entry;
  if (subject !== OUTAGE_FILE_SUBJECT || stateAfter(entry) !== 'ended') return undefined;
  return unclosed.findLast((notice) => {
    const from = notice.start ?? NaN;
    const to = notice.stop ?? from + (stateAfter(notice) === 'forecast' ? OPEN_FORECAST_SECONDS : MARGIN_SECONDS);
    return notice.prn === prn && notice.number < number && from - MARGIN_SECONDS <= start && start < to;
  })?.number;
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
  // The outage file does not say how much warning was given, so there the type of notice decides.
  const scheduled = notices.every(({ subject }) => subject === OUTAGE_FILE_SUBJECT)
    ? last.kind.startsWith('FCST')
    : from !== undefined && announcements(notices, from).some(isAhead(from));
  return { number, state, prn: last.prn, svn: last.svn, from, to, scheduled, notices };
}

/** An outage that its operators meant to happen, however much warning they gave. */
export function isPlanned(chain: NoticeChain): boolean {
  return isOutage(chain) && chain.notices.some(({ kind }) => kind.startsWith('FCST'));
}

/** Whether a NANU came 48 hours ahead of an outage. Undefined if the notices that are loaded do not tell. */
export function wasWarnedOf({ from, notices }: NoticeChain): boolean | undefined {
  if (from === undefined || notices.every(({ subject }) => subject === OUTAGE_FILE_SUBJECT)) return undefined;
  const issues = announcements(notices, from);
  return issues.some(isAhead(from)) || (issues.includes(undefined) ? undefined : false);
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
    // A new vehicle's outage may run from its launch, while the old one still had the PRN.
    .flatMap((other) => [
      other.from ?? from,
      other.state === 'ended' && other.svn !== chain.svn ? (other.to ?? from) : from,
    ])
    .filter((start) => start > from);
  return { ...chain, lapses: laterStarts.reduce((a, b) => Math.min(a, b), from + LONGEST_OPEN_SECONDS) };
}

/** A notice with no time at all, as a GENERAL one is, lies in no bounded period. */
export function noticeMeets({ from, to, lapses, notices }: NoticeChain, period: Period): boolean {
  const start = from ?? notices[0].issued;
  if (start === undefined) return period.from === -Infinity && period.to === Infinity;
  return start < period.to && (to ?? lapses ?? start + 1) > period.from;
}

export function isOutage({ state }: NoticeChain): boolean {
  return state !== 'information' && state !== 'cancelled';
}
