import { float32, float64, uint16, uint32 } from '../framing/little-endian.js';

const TYPES = {
  u1: { length: 1, read: (bytes: Uint8Array, at: number): number => bytes[at] },
  u2: { length: 2, read: uint16 },
  u4: { length: 4, read: uint32 },
  f4: { length: 4, read: float32 },
  f8: { length: 8, read: float64 },
};

export interface FieldTable<Name extends string> {
  readonly length: number;
  fromBytes(bytes: Uint8Array, start: number): Record<Name, number>;
  /** A column that is missing or no number gives NaN. */
  fromColumns(columns: readonly string[]): Record<Name, number>;
}

/** Little-endian numbers one after another, in the order of the vendor's table. */
export function fieldTable<Name extends string>(fields: Readonly<Record<Name, keyof typeof TYPES>>): FieldTable<Name> {
  let length = 0;
  const places = Object.entries<keyof typeof TYPES>(fields).map(([name, type]) => {
    length += TYPES[type].length;
    return { name, read: TYPES[type].read, at: length - TYPES[type].length };
  });
  const values = (valueOf: (place: (typeof places)[number], index: number) => number): Record<Name, number> =>
    Object.fromEntries(places.map((place, index) => [place.name, valueOf(place, index)])) as Record<Name, number>;
  return {
    length,
    fromBytes: (bytes, start) => values(({ read, at }) => read(bytes, start + at)),
    fromColumns: (columns) => values((_, index) => (columns[index]?.trim() ? Number(columns[index]) : NaN)),
  };
}
