import { once } from 'node:events';
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  byStation,
  createRangeWriter,
  createWriter,
  type OutputFormat,
  type RangedObservation,
  type RangeFormat,
} from '#simulator';

export type Format = OutputFormat | RangeFormat;
export type Output = (observations: readonly RangedObservation[]) => void | Promise<void>;

const EXTENSIONS: Readonly<Record<Format, string>> = { lines: 'jsonl', ubx: 'ubx', sbf: 'sbf', rtcm: 'rtcm' };

function writerOf(format: Format): (observations: readonly RangedObservation[]) => Uint8Array {
  if (format !== 'lines') return createRangeWriter(format);
  const write = createWriter(format);
  return (observations) => write(observations.filter((observation) => observation.type !== 'epoch'));
}

export function standardOutput(format: Format): Output {
  if (format !== 'lines' && process.stdout.isTTY) {
    throw new Error(`${format.toUpperCase()} is binary: give --output FILE, or pipe it.`);
  }
  const write = writerOf(format);
  return async (observations) => {
    if (!process.stdout.write(write(observations))) await once(process.stdout, 'drain');
  };
}

/** The file is open only while it is written, so that a thousand of them stay within the limit on open files. */
export function fileOutput(path: string, format: Format): Output {
  const write = writerOf(format);
  writeFileSync(path, '');
  return (observations) => appendFileSync(path, write(observations));
}

export function folderOutput(folder: string, format: Format, stations: readonly string[]): Output {
  mkdirSync(folder, { recursive: true });
  const pathOf = (station: string): string => join(folder, `${encodeURIComponent(station)}.${EXTENSIONS[format]}`);
  const files = new Map(stations.map((station) => [station, fileOutput(pathOf(station), format)]));
  return async (observations) => {
    for (const [station, own] of byStation(observations)) await files.get(station)?.(own);
  };
}
