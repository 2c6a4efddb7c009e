import type { GpsTime, Signal } from '#gps';
import type { Sites } from '../model/sites.js';
import { NONE } from '../rules/indication.js';
import { backersOf, type CarrierBits, carrierBitsIn, doubtIn, findingIn, type Span, winning } from './findings.js';
import type { Condition, SignalState } from './signal-state.js';

type OpenSpan = { -readonly [Key in keyof Span]: Span[Key] };

/** Turns a signal's successive states into spans, and builds a finding only when it changes. */
export class SpanWriter {
  readonly written: Span[] = [];
  private open: OpenSpan | undefined;
  private winners: readonly Condition[] = NONE;
  private hadSet = false;

  constructor(
    private readonly signal: Signal,
    private readonly sites: Sites,
  ) {}

  note(time: GpsTime, state: SignalState): void {
    const { signal } = this;
    const winners = winning(state.conditions, signal);
    const bits = carrierBitsIn(state, signal);
    const hasHealthWord = state.conditions.some(({ reason }) => reason.code === 'health_word') || undefined;
    let { open } = this;
    if (
      open &&
      open.from < time &&
      open.hasHealthWord === hasHealthWord &&
      this.continues(open, state, winners, bits)
    ) {
      const backers = backersOf(state, winners);
      if (backers !== open.stations) open.stations |= backers;
      if (open.carrierBits && bits && bits.stations !== open.carrierBits.stations)
        open.carrierBits.stations |= bits.stations;
    } else {
      this.close(time);
      const { status, basis, reasons, decidedBy, stations } = findingIn(state, signal, winners);
      const gaps = state.gaps.length > 0 ? state.gaps : undefined;
      this.open = open = {
        from: time,
        to: time,
        status,
        basis,
        reasons,
        decidedBy,
        stations,
        carrierBits: bits,
        bitSetAt: undefined,
        hasHealthWord,
        doubtAt: undefined,
        gaps,
      };
      this.winners = winners;
      this.hadSet = state.oldestPart !== null;
    }
    if (winners.length > 0) open.doubtAt = doubtIn(state, signal, this.sites) ?? open.doubtAt;
    if (bits && bits.health !== 0) open.bitSetAt = bits.time;
  }

  close(time: GpsTime): void {
    if (this.open && this.open.from < time) {
      this.open.to = time;
      this.written.push(this.open);
    }
    this.open = undefined;
  }

  private continues(open: Span, state: SignalState, winners: readonly Condition[], bits?: CarrierBits): boolean {
    if ((state.oldestPart !== null) !== this.hadSet || winners.length !== this.winners.length) return false;
    for (let index = 0; index < winners.length; index++) {
      const now = winners[index];
      const then = this.winners[index];
      if (now.reason.code !== then.reason.code || now.rank !== then.rank) return false;
    }
    return (
      open.carrierBits?.health === bits?.health && (open.gaps ? open.gaps === state.gaps : state.gaps.length === 0)
    );
  }
}
