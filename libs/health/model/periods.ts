import type { Period } from './verdict.js';

/** Sorts periods, and unites those that overlap or are at most `gap` seconds apart. */
export function unitePeriods(periods: readonly Period[], gap = 0): Period[] {
  const united: Period[] = [];
  for (const { from, to } of periods.toSorted((a, b) => a.from - b.from)) {
    const last = united.at(-1);
    if (last && from <= last.to + gap) united[united.length - 1] = { from: last.from, to: Math.max(last.to, to) };
    else united.push({ from, to });
  }
  return united;
}

/** Lets each piece run on over the next, if that starts where it ends and the two agree. */
export function joinPeriods<Piece extends Period>(
  pieces: readonly Piece[],
  agree: (a: Piece, b: Piece) => boolean,
): Piece[] {
  const runs: Piece[] = [];
  for (const piece of pieces) {
    const last = runs.at(-1);
    if (last?.to === piece.from && agree(last, piece)) runs[runs.length - 1] = { ...last, to: piece.to };
    else runs.push(piece);
  }
  return runs;
}

export function splitPeriod({ from, to }: Period, seconds: number): Period[] {
  return Array.from({ length: Math.ceil((to - from) / seconds) }, (_, index) => ({
    from: from + index * seconds,
    to: Math.min(to, from + (index + 1) * seconds),
  }));
}

/** A binary search: `holds` is false and then true along `items`. */
export function firstWhere<Item>(items: readonly Item[], holds: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}
