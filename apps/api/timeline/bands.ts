import type { BandKind, Timeline } from '#contract';
import { type Period, severityOf } from '#health';

export type SpanKind = Omit<BandKind, 'partial'>;
type Band = Timeline['rows'][number]['bands'][number];

/** Any verdict shows over an unknown one, and an L5 that has never been healthy must not hide a marginal one. */
function prominenceOf({ status, preOperational }: SpanKind): number {
  if (preOperational) return severityOf('marginal') - 0.5;
  return status === 'unknown' ? -0.5 : severityOf(status);
}

/** Numbers the kinds of band as they turn up. */
export class Legend {
  readonly kinds: BandKind[] = [];
  private readonly numbers = new Map<string, number>();

  numberOf({ status, basis, confirmed, preOperational }: SpanKind, partial: boolean): number {
    const key = `${status} ${basis} ${confirmed} ${preOperational} ${partial}`;
    let number = this.numbers.get(key);
    if (number === undefined) {
      number = this.kinds.push({ status, basis, confirmed, preOperational, partial }) - 1;
      this.numbers.set(key, number);
    }
    return number;
  }
}

/** Reduces one subject's intervals, given in time order, to the worst verdict of each step. */
export class BandWriter {
  private readonly bands: Band[] = [];
  /** The step at work, its worst verdict so far, and for how many seconds one as bad has held. */
  private open: { readonly start: number; kind: SpanKind; seconds: number } | undefined;
  private readonly length: number;

  constructor(
    private readonly period: Period,
    private readonly resolution: number,
    private readonly legend: Legend,
  ) {
    this.length = period.to - period.from;
  }

  add({ from, to }: Period, kind: SpanKind): void {
    const { resolution } = this;
    const end = Math.min(to - this.period.from, this.length);
    for (let time = Math.max(from - this.period.from, 0); time < end;) {
      const start = time - (time % resolution);
      if (this.open?.start !== start) this.closeStep();
      const wholeSteps = time === start ? Math.floor((end - time) / resolution) : 0;
      const until = wholeSteps > 0 ? time + wholeSteps * resolution : Math.min(end, start + resolution);
      if (wholeSteps > 0) this.append(time, until, this.legend.numberOf(kind, false));
      else this.addToStep(start, kind, until - time);
      time = until;
    }
  }

  finish(): Band[] {
    this.closeStep();
    return this.bands;
  }

  private addToStep(start: number, kind: SpanKind, seconds: number): void {
    const { open } = this;
    if (!open || prominenceOf(kind) > prominenceOf(open.kind)) this.open = { start, kind, seconds };
    else if (prominenceOf(kind) === prominenceOf(open.kind)) {
      open.seconds += seconds;
      // A confirmed fault is worse than an unconfirmed one, and confirmed health is better.
      const isFault = prominenceOf(kind) > severityOf('healthy');
      if (kind.confirmed !== open.kind.confirmed && kind.confirmed === isFault) open.kind = kind;
    }
  }

  private closeStep(): void {
    if (!this.open) return;
    const { start, kind, seconds } = this.open;
    const end = Math.min(start + this.resolution, this.length);
    this.append(start, end, this.legend.numberOf(kind, seconds < end - start));
    this.open = undefined;
  }

  private append(start: number, end: number, kind: number): void {
    const last = this.bands.at(-1);
    if (last?.[1] === start && last[2] === kind) last[1] = end;
    else this.bands.push([start, end, kind]);
  }
}
