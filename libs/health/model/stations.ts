/** A set of stations, one bit for each station's number. */
export type StationSet = bigint;

export const NO_STATIONS: StationSet = 0n;

export function stationSetOf(number: number): StationSet {
  return 1n << BigInt(number);
}

export function stationNumbers(stations: StationSet): number[] {
  const numbers: number[] = [];
  const hex = stations.toString(16);
  for (let index = hex.length - 1, base = 0; index >= 0; index--, base += 4) {
    const code = hex.charCodeAt(index);
    for (let digit = code - (code > 57 ? 87 : 48), bit = 0; digit !== 0; digit >>= 1, bit++) {
      if (digit & 1) numbers.push(base + bit);
    }
  }
  return numbers;
}

export function countStations(stations: StationSet): number {
  return stationNumbers(stations).length;
}

export function hasTwoStations(stations: StationSet): boolean {
  return (stations & (stations - 1n)) !== NO_STATIONS;
}
