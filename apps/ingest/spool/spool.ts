import { type FileHandle, mkdir, open, readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { lockFolder } from '#service/folder-lock';
import { joinLines } from './wire-lines.js';
import { readSegment, SEGMENT_HEADER, type SegmentContents, segmentLines } from './segment-format.js';

export interface Segment {
  readonly path: string;
  bytes: number;
}

export class SpoolFullError extends Error {}

const SEGMENT_BYTES = 4 << 20;
const SEGMENT_NAME = /^\d{12}\.spool$/;

/** Wire messages in a folder of append-only segments. A segment is removed whole, once all of it is delivered. */
export class Spool {
  readonly rejectedPath: string;
  /** The bytes that wait to be delivered. */
  bytes = 0;
  private readonly sealed: Segment[] = [];
  private active: { readonly segment: Segment; readonly file: FileHandle } | undefined;
  private nextNumber = 1;
  private lastWrite: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly folder: string,
    readonly limitBytes: number,
    private readonly unlock: () => void,
  ) {
    this.rejectedPath = join(folder, 'rejected.ndjson');
  }

  static async open(folder: string, limitBytes: number): Promise<Spool> {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    const lock = await lockFolder(folder, 'server');
    if ('pid' in lock) {
      throw new Error(`another process is using the spool ${folder}; give this one its own with --spool-dir`);
    }
    const spool = new Spool(folder, limitBytes, lock.release);
    // Segments of an earlier run are never appended to: their last line may be torn.
    for (const name of (await readdir(folder)).filter((entry) => SEGMENT_NAME.test(entry)).sort()) {
      const path = join(folder, name);
      const { size } = await stat(path);
      spool.sealed.push({ path, bytes: size });
      spool.bytes += size;
      spool.nextNumber = parseInt(name, 10) + 1;
    }
    return spool;
  }

  /** Resolves once the messages are on the disk itself. An empty spool takes one batch of any size. */
  append(messages: readonly Uint8Array[], { pastLimit = false } = {}): Promise<void> {
    return this.inTurn(async () => {
      const lines = segmentLines(messages);
      if (!pastLimit && this.bytes > 0 && this.bytes + SEGMENT_HEADER.length + lines.length > this.limitBytes) {
        throw new SpoolFullError(`the spool has reached its limit of ${this.limitBytes} bytes`);
      }
      const { segment, file } = (this.active ??= await this.createSegment());
      const data = segment.bytes === 0 ? Buffer.concat([SEGMENT_HEADER, lines]) : lines;
      try {
        await file.appendFile(data);
        await file.datasync();
      } catch (error) {
        // On a full disk part of a line may be there, and the next must not run on from it.
        await file.truncate(segment.bytes).catch(() => this.seal());
        throw error;
      }
      segment.bytes += data.length;
      this.bytes += data.length;
      if (segment.bytes >= SEGMENT_BYTES) await this.seal();
    });
  }

  /** Keeps what can never be delivered for a person to look at, up to the spool's limit again. */
  setAside(lines: readonly Uint8Array[]): Promise<void> {
    return this.inTurn(async () => {
      const file = await open(this.rejectedPath, 'a');
      try {
        if ((await file.stat()).size >= this.limitBytes) throw new SpoolFullError(`${this.rejectedPath} is full`);
        await file.appendFile(joinLines(lines));
        await file.datasync();
      } finally {
        await file.close();
      }
      await this.syncFolder();
    });
  }

  /** The segments that take no more appends, oldest first. With `all`, the one being written is closed and joins them. */
  async segments(all: boolean): Promise<Segment[]> {
    if (all || this.sealed.length === 0) await this.inTurn(() => this.seal());
    return [...this.sealed];
  }

  async read(segment: Segment): Promise<SegmentContents> {
    const bytes = await readFile(segment.path).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
      return Buffer.alloc(0);
    });
    return readSegment(bytes);
  }

  async remove(segment: Segment): Promise<void> {
    await rm(segment.path, { force: true });
    this.sealed.splice(this.sealed.indexOf(segment), 1);
    this.bytes -= segment.bytes;
  }

  async close(): Promise<void> {
    await this.inTurn(() => this.seal());
    this.unlock();
  }

  private inTurn(write: () => Promise<void>): Promise<void> {
    const written = this.lastWrite.then(write);
    this.lastWrite = written.catch(() => undefined);
    return written;
  }

  private async createSegment(): Promise<{ segment: Segment; file: FileHandle }> {
    const path = join(this.folder, `${String(this.nextNumber++).padStart(12, '0')}.spool`);
    const file = await open(path, 'ax');
    await this.syncFolder();
    return { segment: { path, bytes: 0 }, file };
  }

  private async seal(): Promise<void> {
    const { active } = this;
    if (!active) return;
    this.active = undefined;
    this.sealed.push(active.segment);
    await active.file.close();
  }

  /** A new file is durable only once its folder is. Windows cannot open a folder to sync it. */
  private async syncFolder(): Promise<void> {
    if (process.platform === 'win32') return;
    const folder = await open(this.folder);
    await folder.sync().finally(() => folder.close());
  }
}
