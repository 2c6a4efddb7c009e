import type { Stations } from '../dating/stations.js';
import type { Findings } from '../model/findings.js';
import type { BinaryProtocol, PacketReader } from './plugins.js';
import { NO_BYTES } from './bytes.js';
import type { Lines } from './lines.js';

const MAX_LINE_LENGTH = 16_384;
/** Holds UBX-RXM-RAWX with 255 measurements. Nothing that we decode is longer. */
const MAX_PACKET_LENGTH = 8200;
/** Every packet that carries a frame is shorter than this. */
const SHORT_PACKET_LENGTH = 256;
/** Checking false long packets may cost this many times the input's length, after which they go unchecked. */
const MAX_WASTE_RATIO = 16;
const WASTE_ALLOWANCE = 2 ** 17;

/** The kinds of byte. The sync byte of the protocol at index n is of the kind SYNC + n. */
const [TEXT, LINE_END, CONTROL, SYNC] = [0, 1, 2, 3];
const [TAB, LINE_FEED, FORM_FEED, CARRIAGE_RETURN, END_OF_FILE] = [0x09, 0x0a, 0x0c, 0x0d, 0x1a];
/** What `packetAt` answers in place of a length. */
const [NO_PACKET, INCOMPLETE] = [0, -1];

interface Protocol {
  readonly framing: BinaryProtocol;
  /** Opened at the first good packet. */
  reader: PacketReader | undefined;
  /** Kept back until a good packet shows that the protocol is really there. */
  damaged: number;
}

const KINDS = new WeakMap<readonly BinaryProtocol[], Uint8Array>();

function kindsOfBytes(protocols: readonly BinaryProtocol[]): Uint8Array {
  const kinds = new Uint8Array(256).fill(CONTROL, 0, 0x20);
  for (const byte of [TAB, FORM_FEED]) kinds[byte] = TEXT;
  for (const byte of [LINE_FEED, CARRIAGE_RETURN, END_OF_FILE]) kinds[byte] = LINE_END;
  protocols.forEach(({ sync }, index) => (kinds[sync] = SYNC + index));
  return kinds;
}

function endOfText(kinds: Uint8Array, bytes: Uint8Array, start: number): number {
  let at = start;
  while (at < bytes.length && kinds[bytes[at]] === TEXT) at++;
  return at;
}

/**
 * Cuts a stream into checked binary packets, lines of text and junk. A service has one for each of thousands of stations,
 * so it opens only the readers that its stream turns out to need.
 */
export class Splitter {
  private readonly kinds: Uint8Array;
  private readonly protocols: Protocol[];
  private lines: Lines | undefined;
  /** The unfinished line or packet, of which `scanned` bytes are known to be text. */
  private rest = NO_BYTES;
  private restLength = 0;
  private scanned = 0;
  private position = 0;
  private wasted = 0;
  private lineNumber = 1;
  private lineTooLong = false;
  private carriageReturnAt = -2;

  constructor(
    protocols: readonly BinaryProtocol[],
    private readonly openLines: (findings: Findings, stations: Stations) => Lines,
    private readonly findings: Findings,
    private readonly stations: Stations,
  ) {
    this.kinds = KINDS.get(protocols) ?? kindsOfBytes(protocols);
    KINDS.set(protocols, this.kinds);
    this.protocols = protocols.map((framing) => ({ framing, reader: undefined, damaged: 0 }));
  }

  /** The bytes are only lent. */
  push(chunk: Uint8Array): void {
    const bytes = this.restLength === 0 ? chunk : this.appended(chunk);
    const used = this.split(bytes, false);
    this.position += used;
    this.restLength = 0;
    if (used < bytes.length) this.appended(bytes.subarray(used));
  }

  end(): void {
    const bytes = this.rest.subarray(0, this.restLength);
    const used = this.split(bytes, true);
    if (used < bytes.length || this.lineTooLong) this.line(bytes, used, bytes.length);
    this.lines?.end();
    for (const { reader } of this.protocols) reader?.end?.();
  }

  private appended(bytes: Uint8Array): Uint8Array {
    const length = this.restLength + bytes.length;
    if (length > this.rest.length) {
      const larger = new Uint8Array(length + Math.min(length, MAX_LINE_LENGTH));
      larger.set(this.rest.subarray(0, this.restLength));
      this.rest = larger;
    }
    this.rest.set(bytes, this.restLength);
    this.restLength = length;
    return this.rest.subarray(0, length);
  }

  /** Returns how many bytes are done with. */
  private split(bytes: Uint8Array, final: boolean): number {
    const { kinds } = this;
    let lineStart = 0;
    let junk = 0;
    let at = this.scanned;
    while (at < bytes.length) {
      const kind = kinds[bytes[at]];
      if (kind === TEXT) {
        at = endOfText(kinds, bytes, at);
      } else if (kind >= SYNC) {
        const protocol = this.protocols[kind - SYNC];
        const length = this.packetAt(protocol, bytes, at, final);
        if (length === INCOMPLETE) break;
        if (length === NO_PACKET) {
          at++;
          continue;
        }
        (protocol.reader ??= this.open(protocol)).read(bytes, at, length);
        junk += at - lineStart;
        lineStart = at += length;
        this.lineTooLong = false;
      } else if (kind === LINE_END) {
        const secondHalf = bytes[at] === LINE_FEED && this.position + at === this.carriageReturnAt + 1;
        if (bytes[at] === CARRIAGE_RETURN) this.carriageReturnAt = this.position + at;
        if (!secondHalf) this.line(bytes, lineStart, at);
        lineStart = ++at;
      } else {
        junk += ++at - lineStart;
        lineStart = at;
        this.lineTooLong = false;
      }
    }
    if (at - lineStart > MAX_LINE_LENGTH) {
      this.lineTooLong = true;
      junk += at - lineStart;
      lineStart = at;
    }
    if (junk > 0) this.findings.skip('bytes outside any message', junk);
    this.scanned = at - lineStart;
    return lineStart;
  }

  private line(bytes: Uint8Array, start: number, end: number): void {
    if (this.lineTooLong || end - start > MAX_LINE_LENGTH) {
      this.findings.skip('bytes outside any message', end - start);
      this.findings.problem(`the line is longer than ${MAX_LINE_LENGTH} bytes`, this.lineNumber);
    } else {
      (this.lines ??= this.openLines(this.findings, this.stations)).read(bytes.subarray(start, end), this.lineNumber);
    }
    this.lineNumber++;
    this.lineTooLong = false;
  }

  private packetAt(protocol: Protocol, bytes: Uint8Array, start: number, final: boolean): number {
    const { framing } = protocol;
    if (start + framing.headerLength > bytes.length) return final ? NO_PACKET : INCOMPLETE;
    const length = framing.packetLength(bytes, start);
    if (length === 0 || length > MAX_PACKET_LENGTH) return NO_PACKET;
    // What a good stream has not used is not saved up, or a flood at its end could spend it all at once.
    const earned = MAX_WASTE_RATIO * (this.position + start);
    this.wasted = Math.max(this.wasted, earned);
    const affordable = length <= SHORT_PACKET_LENGTH || this.wasted <= earned + WASTE_ALLOWANCE;
    if (affordable && start + length <= bytes.length) {
      if (framing.passes(bytes, start, length)) return length;
    } else if (affordable && !final && !(this.findings.options.live && this.holdsPacket(bytes, start))) {
      return INCOMPLETE;
    }
    if (affordable) this.wasted += length;
    if (protocol.reader) this.findings.skip(`damaged or cut ${framing.name} messages`);
    else protocol.damaged++;
    return NO_PACKET;
  }

  /** A good packet inside an unfinished one shows that its length is false, and a live stream need not wait for it. */
  private holdsPacket(bytes: Uint8Array, start: number): boolean {
    const end = bytes.length;
    for (let at = start + 1; at < end; at++) {
      const kind = this.kinds[bytes[at]];
      if (kind < SYNC) continue;
      const { framing } = this.protocols[kind - SYNC];
      const length = at + framing.headerLength <= end ? framing.packetLength(bytes, at) : 0;
      const fits = length > 0 && length <= SHORT_PACKET_LENGTH && at + length <= end;
      if (fits && framing.passes(bytes, at, length)) return true;
    }
    return false;
  }

  private open(protocol: Protocol): PacketReader {
    const { name } = protocol.framing;
    this.findings.found(name);
    if (protocol.damaged > 0) this.findings.skip(`damaged or cut ${name} messages`, protocol.damaged);
    return protocol.framing.open(this.findings, this.stations);
  }
}
