import { isFault } from '../status/look.js';
import type { Lane } from './bands.js';
import { Brush } from './brush.js';
import { firstEndingAfter, fractionOf, type Period, type Tick } from './period.js';

export interface NoticeWindow extends Period {
  readonly label: string;
}

/** One row of the chart. All the rows of a chart have as many lanes. */
export interface Row {
  readonly lanes: readonly Lane[];
  readonly windows: readonly NoticeWindow[];
}

export interface Scene {
  readonly rows: readonly Row[];
  readonly period: Period;
  readonly ticks: readonly Tick[];
  /** The time that the lanes speak for. It ends at the present, or sooner. */
  readonly known: Period;
}

/** Of a row's height, the share above its lanes, and again below them. */
export const ROW_MARGIN = 0.11;
/** However short, a fault or a glimpse is drawn this many CSS pixels wide. */
export const LEAST_FAULT_WIDTH = 3;

export function paint(canvas: HTMLCanvasElement, scene: Scene): void {
  const { rows, period, ticks, known } = scene;
  const brush = new Brush(canvas);
  const { width, height } = canvas;
  const { unit } = brush;
  const xOf = (time: number): number =>
    Math.round(Math.max(-unit, Math.min(width + unit, fractionOf(period, time) * width)));

  brush.fill(brush.colour('sunken'), 0, 0, width, height);
  brush.fill(brush.colour('surface'), xOf(known.from), 0, xOf(known.to) - xOf(known.from), height);
  for (const { time } of ticks) brush.fill(brush.colour('line-faint'), xOf(time), 0, unit, height);

  const rowHeight = height / rows.length;
  rows.forEach(({ lanes, windows }, index) => {
    const top = Math.round(index * rowHeight);
    brush.fill(brush.colour('line-faint'), 0, top, width, unit);
    for (const { from, to } of windows) {
      if (to < period.from || from > period.to) continue;
      brush.window(xOf(from), top, Math.max(2 * unit, xOf(to) - xOf(from)), Math.round((index + 1) * rowHeight) - top);
    }
    const pitch = (rowHeight * (1 - 2 * ROW_MARGIN)) / lanes.length;
    lanes.forEach((lane, place) => {
      const y = Math.round(top + unit + rowHeight * ROW_MARGIN + place * pitch);
      paintLane(brush, lane, scene, xOf, y, Math.round(pitch) - unit);
    });
  });
}

function paintLane(
  brush: Brush,
  { bands }: Lane,
  { period, known }: Scene,
  xOf: (time: number) => number,
  y: number,
  height: number,
): void {
  const first = firstEndingAfter(bands, period.from);
  const end = Math.min(period.to, known.to);
  // Faults go on top, since a short one is drawn over its neighbours.
  for (const faults of [false, true]) {
    let reached = -Infinity;
    for (let index = first; index < bands.length && bands[index].from < end; index++) {
      const { look, partial, from, to } = bands[index];
      if (isFault(look) !== faults) continue;
      const x = xOf(from);
      const width = Math.max(brush.unit * (faults || partial ? LEAST_FAULT_WIDTH : 1), xOf(Math.min(to, known.to)) - x);
      if (!faults && x + width <= reached) continue;
      reached = x + width;
      brush.band(bands[index], x, y, width, height);
    }
  }
}
