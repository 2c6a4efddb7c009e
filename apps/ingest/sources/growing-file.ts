import type { Stats } from 'node:fs';
import { type FileHandle, open, stat } from 'node:fs/promises';
import { pause } from '#service/waiting';
import { stationOfFile } from './file-stations.js';
import { reconnecting, type SourceContext } from './source.js';
import { IdleError } from './until-silent.js';

const POLL_MS = 100;
const CHUNK_BYTES = 65_536;
const OVERLAP_BYTES = 256;

/** Reads a file from its start and follows it. After a rotation or truncation it starts again, with a new reader. */
export function followFile(path: string, context: SourceContext): Promise<void> {
  return reconnecting(context, async () => {
    const file = await open(path);
    const opened = await file.stat();
    const chunks = follow(path, file, opened, context);
    return { defaultStation: stationOfFile(path), chunks, live: true, backlogBytes: opened.size };
  });
}

async function* follow(path: string, file: FileHandle, opened: Stats, context: SourceContext): AsyncGenerator<Buffer> {
  const buffer = Buffer.allocUnsafe(OVERLAP_BYTES + CHUNK_BYTES);
  // The last bytes are read again each time: a file that was cut and has grown back shows in no other way.
  let overlap = Buffer.alloc(0);
  let position = 0;
  let heardAt = performance.now();
  let replaced = false;
  try {
    while (!context.signal.aborted) {
      const { bytesRead } = await file.read(buffer, 0, buffer.length, position - overlap.length);
      const read = buffer.subarray(0, bytesRead);
      if (!read.subarray(0, overlap.length).equals(overlap)) return;
      if (read.length > overlap.length) {
        const chunk = Buffer.from(read.subarray(overlap.length));
        position += chunk.length;
        overlap = Buffer.from(read.subarray(-OVERLAP_BYTES));
        context.setConnected(true);
        yield chunk;
        heardAt = performance.now();
        continue;
      }
      if (replaced) return;
      // A writer keeps to the old file until it has begun the new one; the old one is then read to its end once more.
      const current = await stat(path).catch(() => opened);
      replaced = current.ino !== opened.ino && current.size > 0;
      if (performance.now() - heardAt > context.idleMs) {
        context.setConnected(false);
        context.warn(new IdleError(context.idleMs).message);
        heardAt = Infinity;
      }
      await pause(POLL_MS, context.signal);
    }
  } finally {
    await file.close();
  }
}
