import { once } from 'node:events';
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { byStation, createWriter, type OutputFormat, type SimulatedObservation } from '#simulator';

export type Output = (observations: readonly SimulatedObservation[]) => void | Promise<void>;

const EXTENSIONS: Readonly<Record<OutputFormat, string>> = { lines: 'jsonl', ubx: 'ubx', sbf: 'sbf' };

export function standardOutput(format: OutputFormat): Output {
  if (format !== 'lines' && process.stdout.isTTY) {
    throw new Error(`${format.toUpperCase()} is binary: give --output FILE, or pipe it.`);
  }
  const write = createWriter(format);
  return async (observations) => {
    if (!process.stdout.write(write(observations))) await once(process.stdout, 'drain');
  };
}

/** The file is open only while it is written, so that a thousand of them stay within the limit on open files. */
export function fileOutput(path: string, format: OutputFormat): Output {
  const write = createWriter(format);
  writeFileSync(path, '');
  return (observations) => appendFileSync(path, write(observations));
}

export function folderOutput(folder: string, format: OutputFormat, stations: readonly string[]): Output {
  mkdirSync(folder, { recursive: true });
  const pathOf = (station: string): string => join(folder, `${encodeURIComponent(station)}.${EXTENSIONS[format]}`);
  const files = new Map(stations.map((station) => [station, fileOutput(pathOf(station), format)]));
  return async (observations) => {
    for (const [station, own] of byStation(observations)) await files.get(station)?.(own);
  };
}
