/** A set of stations, one bit for each station's number. */
export type StationSet = bigint;

export const NO_STATIONS: StationSet = 0n;

export function stationSetOf(number: number): StationSet {
  return 1n << BigInt(number);
}

/** Each `|` copies a whole set, which in a large network is hundreds of bytes, so this builds it in one step. */
export function stationSetOfAll(numbers: readonly number[]): StationSet {
  let [lowest, highest] = [Infinity, -1];
  for (const number of numbers) {
    if (number < lowest) lowest = number;
    if (number > highest) highest = number;
  }
  if (highest < 0) return NO_STATIONS;
  const words = new Array<number>(((highest - lowest) >> 4) + 1).fill(0);
  for (const number of numbers) words[(number - lowest) >> 4] |= 1 << ((number - lowest) & 15);
  if (words.length === 1) return BigInt(words[0]) << BigInt(lowest);
  const hex = words.reduceRight((text, word) => text + word.toString(16).padStart(4, '0'), '0x');
  return BigInt(hex) << BigInt(lowest);
}

/** `|` for sets that are mostly the same as in the call before. Those calls then share one result. */
export function unionOfRuns(): (a: StationSet, b: StationSet) => StationSet {
  let [lastA, lastB, union] = [NO_STATIONS, NO_STATIONS, NO_STATIONS];
  return (a, b) => {
    if (a === lastA && b === lastB) return union;
    lastA = a;
    lastB = b;
    return (union = a | b);
  };
}

export function stationNumbers(stations: StationSet): number[] {
  const numbers: number[] = [];
  const hex = stations.toString(16);
  for (let index = hex.length - 1, base = 0; index >= 0; index--, base += 4) {
    for (let digit = digitAt(hex, index), bit = 0; digit !== 0; digit >>= 1, bit++) {
      if (digit & 1) numbers.push(base + bit);
    }
  }
  return numbers;
}

const BITS_IN_DIGIT = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];

function digitAt(hex: string, index: number): number {
  const code = hex.charCodeAt(index);
  return code - (code > 57 ? 87 : 48);
}

export function countStations(stations: StationSet): number {
  const hex = stations.toString(16);
  let count = 0;
  for (let index = 0; index < hex.length; index++) count += BITS_IN_DIGIT[digitAt(hex, index)];
  return count;
}

export function hasTwoStations(stations: StationSet): boolean {
  return (stations & (stations - 1n)) !== NO_STATIONS;
}
