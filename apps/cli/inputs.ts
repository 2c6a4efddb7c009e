import { closeSync, openSync, readSync, realpathSync, statSync } from 'node:fs';
import { getSystemErrorMap } from 'node:util';
import { InputError, type ReadOptions, type ReadSummary } from '#formats';
import { fromUnixMs } from '#gps';
import type { ContentRead, Observation } from '#health';
import { createInputReader } from '../ingest/delivery/input-reader.js';
import { FileStations } from '../ingest/sources/file-stations.js';
import { inTimeOrder } from './time-order.js';
import { Progress } from './terminal/progress.js';
import { printable } from './terminal/text.js';

const STANDARD_INPUT = '-';
/** Small enough that a chunk's observations die young. */
const CHUNK_BYTES = 65_536;
const BATCH_OBSERVATIONS = 2000;

type Take = (observations: Observation[]) => void | Promise<void>;

export interface InputReport extends ReadSummary {
  readonly file: string;
  readonly station: string;
  /** Why the file gave nothing, or could not be read to its end. */
  readonly error?: string;
}

export interface InputOptions extends Partial<Pick<ReadOptions, 'station' | 'date' | 'ranging'>> {
  /** How many files to read side by side, so that their frames come in time order. By default one. */
  readonly abreast?: number;
  /** These files are all the evidence that there is, so a single one needs no digest. */
  readonly isOffline?: boolean;
}

/** Reads files offline. Each is its own station unless one is named. A bad file stops no other. */
export async function readInputs(
  files: readonly string[],
  { station, date, ranging, abreast = 1, isOffline = false }: InputOptions,
  take: Take,
  takeContents?: (contents: ContentRead[]) => void | Promise<void>,
): Promise<InputReport[]> {
  // A file that is named twice must not confirm itself.
  const paths = [...new Map(files.map((file) => [identityOf(file), file])).values()];
  const mayHaveCopies = !isOffline || paths.length > 1;
  const names = new FileStations();
  const progress = new Progress(bytesIn(paths));
  const reports: InputReport[] = [];
  async function* read(file: string, index: number): AsyncGenerator<Observation[]> {
    const options = { station: station ?? names.next(file), date, ranging, now: () => fromUnixMs(Date.now()) };
    const reader = createInputReader(options, takeContents !== undefined && station === undefined, mayHaveCopies);
    let error: string | undefined;
    try {
      for await (const chunk of file === STANDARD_INPUT ? process.stdin : chunksOf(file)) {
        yield* batchesOf(reader.pushInSteps(chunk));
        progress.advance(chunk.length, file);
      }
      yield* batchesOf(reader.endInSteps());
      const contents = reader.contents?.();
      if (contents) await takeContents?.(contents);
    } catch (thrown) {
      error = causeOf(thrown);
    }
    reports[index] = { file, station: options.station, ...reader.summary(), error };
  }
  for await (const batch of inTimeOrder(paths.map(read), abreast)) await take(batch);
  progress.clear();
  return reports;
}

/** A chunk of a compressed file may hold millions of observations, so they are passed on as they come. */
function* batchesOf(steps: Iterable<Observation[]>): Generator<Observation[]> {
  let held: Observation[] = [];
  try {
    for (const observations of steps) {
      for (const observation of observations) held.push(observation);
      if (held.length < BATCH_OBSERVATIONS) continue;
      const batch = held;
      held = [];
      yield batch;
    }
  } finally {
    yield held;
  }
}

/** Names each bad file on standard error, and makes the command fail once it has done the rest. */
export function reportErrors(reports: readonly InputReport[]): void {
  for (const { file, error } of reports) {
    if (error === undefined) continue;
    console.error(printable(`navhealth: ${file}: ${error}`));
    process.exitCode = 1;
  }
}

function* chunksOf(path: string): Generator<Uint8Array> {
  const descriptor = openSync(path, 'r');
  try {
    const buffer = new Uint8Array(CHUNK_BYTES);
    for (let length; (length = readSync(descriptor, buffer)) > 0;) yield buffer.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}

function identityOf(path: string): string {
  try {
    return path === STANDARD_INPUT ? path : realpathSync(path);
  } catch {
    return path;
  }
}

/** Undefined if one of them is standard input. */
export function bytesIn(paths: readonly string[]): number | undefined {
  return paths.includes(STANDARD_INPUT) ? undefined : paths.reduce((sum, path) => sum + sizeOf(path), 0);
}

function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}

function causeOf(error: unknown): string {
  if (error instanceof InputError) return error.message;
  const { errno, code } = error as NodeJS.ErrnoException;
  if (errno === undefined) throw error;
  return code === 'EISDIR'
    ? 'this is a folder: name the files in it.'
    : `${getSystemErrorMap().get(errno)?.[1] ?? code}.`;
}
