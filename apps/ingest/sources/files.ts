import { createReadStream, existsSync } from 'node:fs';
import { realpath, stat } from 'node:fs/promises';
import { dirname, join, relative, sep } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';
import { causeOf } from '../failures/cause.js';
import { FileStations } from './file-stations.js';
import type { FileOutcome, SourceContext } from './source.js';

const CHUNK_BYTES = 1 << 18;

/** The files that a path, a folder or a glob stands for, in order of name. Hidden files are left out. */
export async function findFiles(path: string): Promise<string[]> {
  const found = await stat(path).catch(() => undefined);
  if (found && !found.isDirectory()) return [path];
  if (!found && !isDynamicPattern(path)) throw new Error('no such file or folder');
  const files = found ? await filesUnder(path) : await filesMatching(path);
  if (files.length === 0) throw new Error(found ? 'the folder holds no files' : 'no file matches');
  return files;
}

export async function filesUnder(folder: string, pattern = '**'): Promise<string[]> {
  return (await glob(pattern, { cwd: folder })).sort().map((name) => join(folder, name));
}

/** The leading folders that exist are taken literally, whatever brackets their names hold. */
function filesMatching(pattern: string): Promise<string[]> {
  let folder = dirname(pattern);
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  return filesUnder(folder, relative(folder, pattern).replaceAll(sep, '/'));
}

async function* fileChunks(path: string, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  for await (const chunk of createReadStream(path, { highWaterMark: CHUNK_BYTES })) {
    if (signal.aborted) throw new Error('stopped before the end of the file');
    yield chunk as Uint8Array;
  }
}

export async function readFile(path: string, defaultStation: string, context: SourceContext): Promise<FileOutcome> {
  try {
    const chunks = fileChunks(path, context.signal);
    return { name: path, summary: await context.read({ defaultStation, chunks, live: false, isFile: true }) };
  } catch (error) {
    return { name: path, error: causeOf(error) };
  }
}

/** Files that are read together, one after another, each as its own station. */
export class FileBatch {
  private readonly stations = new FileStations();
  /** A file that is named twice must not confirm itself. */
  private readonly seen = new Set<string>();

  async *read(path: string, context: SourceContext): AsyncGenerator<FileOutcome> {
    try {
      for (const file of await findFiles(path)) {
        if (context.signal.aborted) return;
        const identity = await realpath(file).catch(() => file);
        if (!this.seen.has(identity)) yield await readFile(file, this.stations.next(file), context);
        this.seen.add(identity);
      }
    } catch (error) {
      yield { name: path, error: causeOf(error) };
    }
  }
}
