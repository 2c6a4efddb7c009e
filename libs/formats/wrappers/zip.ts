import { joined, NO_BYTES, startsWith } from '../framing/bytes.js';
import { uint16, uint32 } from '../framing/little-endian.js';
import type { Piece, Unwrapper, Wrapper } from '../framing/plugins.js';
import type { Findings } from '../model/findings.js';
import { ZipMember } from './zip-member.js';

/** What follows "PK" in each kind of record. PKWARE's APPNOTE.TXT, section 4.3. */
const [LOCAL_HEADER, DESCRIPTOR, DIRECTORY, DIRECTORY_END] = [0x0403, 0x0807, 0x0201, 0x0605];
const PK = [0x50, 0x4b];
const SIGNATURE_LENGTH = 4;
const HEADER_LENGTH = 30;
/** As far as the low half of the compressed size. */
const DESCRIPTOR_LENGTH = 12;
const [ENCRYPTED, SIZES_FOLLOW] = [0x1, 0x8];
const [ZIP64_FIELD, SEE_ZIP64] = [0x0001, 0xffffffff];

export const zip: Wrapper = {
  name: 'zip',
  opens: (head) => startsWith(head, PK) && [LOCAL_HEADER, DESCRIPTOR, DIRECTORY_END].includes(uint16(head, 2)),
  open: (findings) => new ZipReader(findings),
};

/**
 * Reads a zip from the front, as it arrives, and leaves inflating to fflate. Its own `Unzip` checks no CRC, and ends a
 * file of unstated size at any signature within it, such as those of a zip inside the zip.
 */
class ZipReader implements Unwrapper {
  private held = NO_BYTES;
  /** Without a size, a descriptor follows the file and gives the size and the CRC. */
  private current: { readonly member: ZipMember; readonly size?: number; readonly crc: number } | undefined;
  private complete = false;

  constructor(private readonly findings: Findings) {}

  *push(bytes: Uint8Array): Iterable<Piece> {
    this.held = joined(this.held, bytes);
    while (yield* this.current ? this.content(this.current) : this.header());
  }

  *end(): Iterable<Piece> {
    if (this.current) {
      yield* this.current.member.push(this.held);
      yield* this.current.member.end();
    }
    if (!this.complete) this.findings.warn('The zip archive is cut short.');
  }

  /** Answers whether there is more to do with the bytes at hand. */
  private *header(): Generator<Piece, boolean> {
    const kinds = [LOCAL_HEADER, DIRECTORY, DIRECTORY_END];
    const found = this.find(SIGNATURE_LENGTH, (at) => kinds.includes(uint16(this.held, at + 2)));
    this.take(found ?? this.held.length - SIGNATURE_LENGTH + 1);
    if (found === undefined) return false;
    const { held } = this;
    // The directory at the end only repeats the headers.
    this.complete = uint16(held, 2) !== LOCAL_HEADER;
    if (this.complete) return this.take(SIGNATURE_LENGTH).length > 0;
    const nameEnd = HEADER_LENGTH + uint16(held, 26);
    const length = nameEnd + uint16(held, 28);
    if (held.length < length) return false;
    this.take(length);

    const name = new TextDecoder().decode(held.subarray(HEADER_LENGTH, nameEnd)).replaceAll('\\', '/');
    const flags = uint16(held, 6);
    const stated = uint32(held, 18) === SEE_ZIP64 ? zip64Size(held.subarray(nameEnd, length)) : uint32(held, 18);
    const member = new ZipMember(name, flags & ENCRYPTED ? 'encrypted' : uint16(held, 8), this.findings);
    this.current = { member, size: flags & SIZES_FOLLOW ? undefined : stated, crc: uint32(held, 14) };
    if (member.readable) yield { member: name };
    return true;
  }

  private *content({ member, size, crc }: NonNullable<ZipReader['current']>): Generator<Piece, boolean> {
    const end = size === undefined ? this.findDescriptor(member.packedBytes) : size - member.packedBytes;
    if (end === undefined || end > this.held.length) {
      yield* member.push(this.take(end ?? this.held.length - DESCRIPTOR_LENGTH + 1));
      return false;
    }
    yield* member.push(this.take(end));
    yield* member.end(size === undefined ? uint32(this.take(DESCRIPTOR_LENGTH), 4) : crc);
    this.current = undefined;
    return true;
  }

  /** The true one states how many bytes came before it. */
  private findDescriptor(packedBytes: number): number | undefined {
    const { held } = this;
    return this.find(
      DESCRIPTOR_LENGTH,
      (at) => uint16(held, at + 2) === DESCRIPTOR && uint32(held, at + 8) === (packedBytes + at) % 2 ** 32,
    );
  }

  private find(length: number, isWanted: (at: number) => boolean): number | undefined {
    const { held } = this;
    for (let at = held.indexOf(PK[0]); at >= 0 && at + length <= held.length; at = held.indexOf(PK[0], at + 1)) {
      if (held[at + 1] === PK[1] && isWanted(at)) return at;
    }
    return undefined;
  }

  private take(count: number): Uint8Array {
    const taken = this.held.subarray(0, Math.max(0, count));
    this.held = this.held.subarray(taken.length);
    return taken;
  }
}

/** APPNOTE.TXT 4.5.3: the original size, and then the compressed one. */
function zip64Size(extra: Uint8Array): number | undefined {
  for (let at = 0; at + 20 <= extra.length; at += 4 + uint16(extra, at + 2)) {
    if (uint16(extra, at) === ZIP64_FIELD) return uint32(extra, at + 12) + uint32(extra, at + 16) * 2 ** 32;
  }
  return undefined;
}
