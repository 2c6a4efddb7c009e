import { basename } from 'node:path';
import { MAX_STATION_NAME_LENGTH } from '#health';

/** Leaves room to number a name that is taken. */
const MAX_BASE_LENGTH = MAX_STATION_NAME_LENGTH - 8;

export const STANDARD_INPUT_STATION = 'stdin';

export function stationOfFile(path: string): string {
  const name = basename(path)
    .replace(/\p{Cc}/gu, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`)
    .slice(0, MAX_BASE_LENGTH)
    .replace(/\p{Cs}/gu, '');
  return name.trim() === '' ? 'file' : name;
}

/** Among files that are read together, each is its own station: a second `day.ubx` becomes `day.ubx (2)`. */
export class FileStations {
  private readonly taken = new Set<string>();

  next(path: string): string {
    const base = path === '-' ? STANDARD_INPUT_STATION : stationOfFile(path);
    let name = base;
    for (let copy = 2; this.taken.has(name); copy++) name = `${base} (${copy})`;
    this.taken.add(name);
    return name;
  }
}
