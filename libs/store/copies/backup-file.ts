import { z } from 'zod';

// A backup is a gzip file. Inside it are MAGIC and then sections: the contents as JSON, and each table's rows in the
// text format of COPY. A section is a run of pieces, each after its length as a big-endian u32, and ends with an empty one.

export const MAGIC = Buffer.from('navhealth backup 1\n');
const MAX_PIECE_BYTES = 1 << 20;
const MAX_CONTENTS_BYTES = 16 << 20;

/** These go into SQL as they are, so each is held to the form that PostgreSQL gives it. */
const name = z.string().regex(/^[^"\0]+$/);
const contentsSchema = z.object({
  madeAt: z.iso.datetime(),
  migrations: z.array(z.string()),
  tables: z.array(z.object({ name, columns: z.array(name) })),
  partitions: z.array(
    z.object({
      name,
      parent: name,
      bound: z.string().regex(/^(DEFAULT|FOR VALUES (?:[A-Za-z\d ,()-]|'[\w :.+-]*')+)$/),
      options: z.array(z.string().regex(/^[\w.]+=[\w.]+$/)),
    }),
  ),
  sequences: z.array(z.object({ name, value: z.string().regex(/^-?\d+$/) })),
});

export type BackupContents = z.infer<typeof contentsSchema>;

export async function* section(chunks: AsyncIterable<Buffer> | Iterable<Buffer>): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += MAX_PIECE_BYTES) {
      yield withLength(chunk.subarray(at, at + MAX_PIECE_BYTES));
    }
  }
  yield withLength(Buffer.alloc(0));
}

function withLength(piece: Buffer): Buffer {
  const length = Buffer.alloc(4);
  length.writeUInt32BE(piece.length);
  return Buffer.concat([length, piece]);
}

const DAMAGED = 'The backup is damaged or cut short.';

/** Reads a backup that has been unzipped: `contents`, then a `section` for each of its tables, then `end`. */
export class BackupReader {
  private readonly chunks: AsyncIterator<Buffer>;
  private held: Buffer = Buffer.alloc(0);

  constructor(unzipped: AsyncIterable<Buffer>) {
    this.chunks = unzipped[Symbol.asyncIterator]();
  }

  async contents(): Promise<BackupContents> {
    const start = await this.take(MAGIC.length).catch((error: Error) => {
      const isNoGzip = String(error.cause).includes('header check');
      const isTooShort = error.message === DAMAGED && error.cause === undefined;
      if (!isNoGzip && !isTooShort) throw error;
    });
    if (!start?.equals(MAGIC)) {
      throw new Error('This is not a file from `navhealth backup`. A file from pg_dump is restored with pg_restore.');
    }
    let json: Buffer = Buffer.alloc(0);
    for await (const piece of this.section()) {
      json = Buffer.concat([json, piece]);
      if (json.length > MAX_CONTENTS_BYTES) throw new Error(DAMAGED);
    }
    try {
      return contentsSchema.parse(JSON.parse(json.toString()));
    } catch (cause) {
      throw new Error(DAMAGED, { cause });
    }
  }

  async *section(): AsyncGenerator<Buffer> {
    for (let length; (length = (await this.take(4)).readUInt32BE()) > 0;) {
      if (length > MAX_PIECE_BYTES) throw new Error(DAMAGED);
      yield await this.take(length);
    }
  }

  /** gzip's checksum comes last, so nothing that was read can be trusted before this. */
  async end(): Promise<void> {
    if (this.held.length > 0 || (await this.next())) throw new Error(DAMAGED);
  }

  private async take(length: number): Promise<Buffer> {
    while (this.held.length < length) {
      const chunk = await this.next();
      if (!chunk) throw new Error(DAMAGED);
      this.held = Buffer.concat([this.held, chunk]);
    }
    const taken = this.held.subarray(0, length);
    this.held = this.held.subarray(length);
    return taken;
  }

  private async next(): Promise<Buffer | undefined> {
    try {
      return (await this.chunks.next()).value;
    } catch (cause) {
      throw (cause as NodeJS.ErrnoException).code?.startsWith('Z_') ? new Error(DAMAGED, { cause }) : cause;
    }
  }
}
