import type { Lane } from './bands.js';
import { firstEndingAfter, holds, pan, type Period, periodOf, zoom } from './period.js';

export interface Cursor {
  readonly lane: number;
  readonly time: number;
}

export const KEY_HELP =
  'Up and Down change lane. Left and Right go from band to band, and with Shift they pan. Plus and minus zoom. Enter picks the time.';

/** Undefined for a key that means nothing here. */
export function onKey(
  { key, shiftKey }: Pick<KeyboardEvent, 'key' | 'shiftKey'>,
  cursor: Cursor,
  lanes: readonly Lane[],
  period: Period,
  present: number,
): { cursor: Cursor; period: Period } | undefined {
  const span = period.to - period.from;
  const laneSteps: Partial<Record<string, number>> = { ArrowUp: -1, ArrowDown: 1, Home: -Infinity, End: Infinity };
  const step = laneSteps[key];
  if (step) return { cursor: { ...cursor, lane: Math.max(0, Math.min(lanes.length - 1, cursor.lane + step)) }, period };
  if (key === '+' || key === '=') return { cursor, period: zoom(period, 0.5, cursor.time) };
  if (key === '-') return { cursor, period: zoom(period, 2, cursor.time) };
  if (key !== 'ArrowLeft' && key !== 'ArrowRight') return undefined;

  const direction = key === 'ArrowLeft' ? -1 : 1;
  const panned = {
    cursor: { ...cursor, time: cursor.time + (direction * span) / 4 },
    period: pan(period, direction / 4),
  };
  const { bands } = lanes[cursor.lane];
  const index = firstEndingAfter(bands, cursor.time);
  const band = bands[direction < 0 ? index - 1 : holds(bands[index] ?? period, cursor.time) ? index + 1 : index];
  if (shiftKey || !band || band.from >= present) return panned;
  const time = direction < 0 && band.to > period.from ? Math.max(band.from, period.from) : band.from;
  return { cursor: { ...cursor, time }, period: holds(period, time) ? period : periodOf(time - span / 2, span) };
}
