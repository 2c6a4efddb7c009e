import type { GpsTime } from '#gps';
import type { Period } from '../model/verdict.js';

/** Walks forward through periods that are in order and do not overlap. */
export class Timeline<T extends Period> {
  current: T | undefined;
  private index = 0;
  private begun = 0;

  /** `onBegin` hears of each period once, when the walk has reached or passed its start. */
  constructor(
    private readonly periods: readonly T[],
    private readonly onBegin?: (period: T) => void,
  ) {}

  /** Moves to `time`, and returns when `current` will next change. */
  seek(time: GpsTime): GpsTime {
    const { periods } = this;
    while (this.onBegin && this.begun < periods.length && periods[this.begun].from <= time)
      this.onBegin(periods[this.begun++]);
    while (this.index < periods.length && periods[this.index].to <= time) this.index++;
    const next = periods.at(this.index);
    this.current = next && next.from <= time ? next : undefined;
    return this.current?.to ?? next?.from ?? Infinity;
  }
}
