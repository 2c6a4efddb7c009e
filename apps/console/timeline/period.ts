import { DAY, GPS_EPOCH, HOUR, MINUTE, SECOND, YEAR } from '../time/format.js';

/** `[from, to)`. */
export interface Period {
  readonly from: number;
  readonly to: number;
}

const SHORTEST = 20 * SECOND;
const LONGEST = 20 * YEAR;
const LAST_TIME = Date.UTC(2100, 0);

/** Whole seconds, so that a URL holds it exactly. */
export function periodOf(from: number, length: number): Period {
  const span = Math.round(Math.min(LONGEST, Math.max(SHORTEST, length)) / SECOND) * SECOND;
  const start = Math.round(Math.min(LAST_TIME - span, Math.max(GPS_EPOCH, from)) / SECOND) * SECOND;
  return { from: start, to: start + span };
}

/** `anchor` keeps its place on the screen. */
export function zoom({ from, to }: Period, factor: number, anchor: number): Period {
  const span = Math.min(LONGEST, Math.max(SHORTEST, (to - from) * factor));
  return periodOf(anchor - ((anchor - from) / (to - from)) * span, span);
}

export function pan({ from, to }: Period, fraction: number): Period {
  return periodOf(from + (to - from) * fraction, to - from);
}

export function holds({ from, to }: Period, time: number | undefined): time is number {
  return time !== undefined && from <= time && time < to;
}

export function fractionOf({ from, to }: Period, time: number): number {
  return (time - from) / (to - from);
}

/** Of periods in time order that do not overlap, the index of the first that ends after `time`. */
export function firstEndingAfter(periods: readonly Period[], time: number): number {
  let [low, high] = [0, periods.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (periods[middle].to > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

export interface Tick {
  readonly time: number;
  readonly label: string;
}

const STEPS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count * SECOND, count * MINUTE]),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14].map((count) => count * DAY),
].sort((a, b) => a - b);
const MONTH_STEPS = [1, 2, 3, 6, 12, 24, 60, 120];
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

/** About `most` round UTC times within the period, or fewer. */
export function ticksOf({ from, to }: Period, most: number): Tick[] {
  const least = (to - from) / Math.max(1, most);
  const step = STEPS.find((size) => size >= least);
  const ticks: Tick[] = [];
  if (step !== undefined) {
    for (let time = Math.ceil(from / step) * step; time < to; time += step) {
      const date = new Date(time);
      const clock = date.toISOString().slice(11, step < MINUTE ? 19 : 16);
      ticks.push({ time, label: time % DAY === 0 ? `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}` : clock });
    }
    return ticks;
  }
  const months = MONTH_STEPS.find((count) => (count * YEAR) / 12 >= least) ?? 240;
  for (let month = Math.floor((new Date(from).getUTCFullYear() * 12) / months) * months; ; month += months) {
    const year = Math.floor(month / 12);
    const time = Date.UTC(year, month % 12);
    if (time >= to) return ticks;
    if (time >= from) ticks.push({ time, label: month % 12 === 0 ? String(year) : MONTHS[month % 12] });
  }
}
