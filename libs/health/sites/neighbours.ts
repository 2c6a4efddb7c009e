import { distance, type Ecef } from '#gps';

const SITE_METRES = 1000;
/** Any two points in a cube of this side are within a site's distance. */
const CELL_METRES = 570;
const CELLS_APART = Math.ceil(SITE_METRES / CELL_METRES);

interface Cell {
  readonly place: readonly number[];
  readonly names: string[];
  readonly positions: Ecef[];
}

/**
 * Lists of names that each lie on one site; lists that share a name do too. Thousands of files may come from one
 * antenna, so they are sorted into cells rather than compared in pairs.
 */
export function* neighbours(positions: ReadonlyMap<string, Ecef>): Generator<string[]> {
  const cells = new Map<string, Cell>();
  for (const [name, position] of positions) {
    const place = position.map((metres) => Math.floor(metres / CELL_METRES));
    const cell = cells.get(place.join()) ?? { place, names: [], positions: [] };
    cells.set(place.join(), cell);
    cell.names.push(name);
    cell.positions.push(position);
  }
  const alongX = [...cells.values()].sort((a, b) => a.place[0] - b.place[0]);
  for (const [index, cell] of alongX.entries()) {
    if (cell.names.length > 1) yield cell.names;
    for (let next = index + 1; next < alongX.length && alongX[next].place[0] - cell.place[0] <= CELLS_APART; next++) {
      if (touch(cell, alongX[next])) yield [cell.names[0], alongX[next].names[0]];
    }
  }
}

function touch(a: Cell, b: Cell): boolean {
  return (
    a.place.every((place, axis) => Math.abs(place - b.place[axis]) <= CELLS_APART) &&
    a.positions.some((one) => b.positions.some((other) => distance(one, other) <= SITE_METRES))
  );
}
