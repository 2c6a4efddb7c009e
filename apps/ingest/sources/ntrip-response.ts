const MAX_HEAD_BYTES = 16_384;
const MAX_SOURCETABLE_BYTES = 1 << 20;
const MOUNTPOINTS_SHOWN = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
/** How the first line of a sourcetable begins. */
const SOURCETABLE_STARTS = ['STR;', 'CAS;', 'NET;', 'ENDSOURCETABLE', 'SOURCETABLE 200'];

export class Redirect extends Error {
  constructor(readonly location: string) {
    super('the caster redirects');
  }
}

/** Reads lines from the front of a stream, and leaves the rest as bytes. */
class ResponseBytes {
  private held: Buffer = Buffer.alloc(0);

  constructor(private readonly chunks: AsyncIterator<Uint8Array>) {}

  /** Undefined at the end of the stream. */
  async line(): Promise<string | undefined> {
    let end: number;
    while ((end = this.held.indexOf('\n')) < 0) {
      if (this.held.length > MAX_HEAD_BYTES) throw new Error('the answer is not NTRIP');
      if (!(await this.fill())) return undefined;
    }
    return this.take(end + 1)
      .toString('latin1')
      .trimEnd();
  }

  async *bytes(count = Infinity): AsyncGenerator<Uint8Array> {
    while (count > 0 && (this.held.length > 0 || (await this.fill()))) {
      const part = this.take(Math.min(count, this.held.length));
      count -= part.length;
      yield part;
    }
  }

  private take(count: number): Buffer {
    const part = this.held.subarray(0, count);
    this.held = this.held.subarray(count);
    return part;
  }

  private async fill(): Promise<boolean> {
    const next = await this.chunks.next();
    if (!next.done) this.held = Buffer.concat([this.held, next.value]);
    return !next.done;
  }
}

/**
 * The data of a caster's answer, in either version of the protocol. Node's HTTP client cannot read version 1, whose
 * status lines are not HTTP. No error quotes the caster's status text, which could echo the credentials.
 * `accepted` is called before any data is awaited. Throws Redirect.
 */
export async function readNtripResponse(
  chunks: AsyncIterator<Uint8Array>,
  mountpoint: string,
  accepted?: () => void,
): Promise<AsyncIterable<Uint8Array>> {
  const response = new ResponseBytes(chunks);
  const statusLine = await response.line();
  if (statusLine === undefined) throw new Error('the caster closed the connection without an answer');
  // Data may follow this line at once. Where a caster adds headers, the readers skip them like any other noise.
  if (/^ICY 200/i.test(statusLine)) {
    accepted?.();
    return unlessSourcetable(response.bytes(), mountpoint);
  }
  if (/^SOURCETABLE 200/i.test(statusLine)) throw await missingMountpoint(mountpoint, response.bytes());
  if (/^ERROR.*pas+word/i.test(statusLine)) throw refusal(401, mountpoint);
  if (/^ERROR.*mount/i.test(statusLine)) throw refusal(404, mountpoint);

  const status = Number(/^HTTP\/1\.[01] (\d{3})/.exec(statusLine)?.[1]);
  if (!status) throw new Error('the answer is not NTRIP');
  const location = REDIRECTS.includes(status) && /^location:[ \t]*(\S+)/im.exec(await readHeaders(response))?.[1];
  if (location) throw new Redirect(location);
  if (status !== 200) throw refusal(status, mountpoint);
  const head = await readHeaders(response);
  const body = /^transfer-encoding:.*chunked/im.test(head) ? dechunk(response) : response.bytes();
  if (/^content-type:\s*gnss\/sourcetable/im.test(head)) throw await missingMountpoint(mountpoint, body);
  if (/^content-type:\s*text\/html/im.test(head)) throw new Error('the answer is a web page, not an NTRIP stream');
  accepted?.();
  return unlessSourcetable(body, mountpoint);
}

/** Casters also send their sourcetable as text/plain, or with no type, so the first bytes decide. */
async function unlessSourcetable(
  body: AsyncGenerator<Uint8Array>,
  mountpoint: string,
): Promise<AsyncIterable<Uint8Array>> {
  let held = Buffer.alloc(0);
  for (let next = await body.next(); !next.done; next = await body.next()) {
    held = Buffer.concat([held, next.value]);
    const start = held.toString('latin1', 0, 32).trimStart();
    if (SOURCETABLE_STARTS.some((mark) => start.startsWith(mark)))
      throw await missingMountpoint(mountpoint, body, held);
    if (held.length >= 32 || !SOURCETABLE_STARTS.some((mark) => mark.startsWith(start))) break;
  }
  return (async function* () {
    if (held.length > 0) yield held;
    yield* body;
  })();
}

async function readHeaders(response: ResponseBytes): Promise<string> {
  let head = '';
  for (let line = await response.line(); line; line = await response.line()) {
    head += `${line}\n`;
    if (head.length > MAX_HEAD_BYTES) throw new Error(`the caster's headers pass ${MAX_HEAD_BYTES} bytes`);
  }
  return head;
}

/** RFC 9112 section 7.1. */
async function* dechunk(response: ResponseBytes): AsyncGenerator<Uint8Array> {
  for (let line = await response.line(); line !== undefined; line = await response.line()) {
    if (line === '') continue;
    const size = /^([0-9a-f]{1,8})\s*(?:;|$)/i.exec(line)?.[1];
    if (size === undefined) throw new Error("the caster's chunked transfer is broken");
    if (parseInt(size, 16) === 0) return;
    yield* response.bytes(parseInt(size, 16));
  }
}

function refusal(status: number, mountpoint: string): Error {
  if (status === 401 || status === 403) return new Error(`the caster refused the user name or password (${status})`);
  if (status === 404) return new Error(`the caster has no mountpoint ${mountpoint}`);
  return new Error(`the caster answered with status ${status}`);
}

/** A caster answers a request for a mountpoint that is unknown, or off the air, with its sourcetable. */
async function missingMountpoint(mountpoint: string, body: AsyncIterable<Uint8Array>, start?: Buffer): Promise<Error> {
  let table = start?.toString('latin1') ?? '';
  for await (const chunk of table.includes('ENDSOURCETABLE') ? [] : body) {
    table += Buffer.from(chunk).toString('latin1');
    if (table.length > MAX_SOURCETABLE_BYTES || table.slice(-chunk.length - 16).includes('ENDSOURCETABLE')) break;
  }
  const names = [...table.matchAll(/^STR;([\w.-]{1,100});/gm)].map((match) => match[1]);
  const shown = names.slice(0, MOUNTPOINTS_SHOWN).join(', ') + (names.length > MOUNTPOINTS_SHOWN ? ', …' : '');
  return new Error(`the caster has no mountpoint ${mountpoint}${shown && `; it offers ${shown}`}`);
}
