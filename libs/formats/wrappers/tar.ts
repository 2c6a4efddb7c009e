import { Header } from 'tar/header';
import { Pax } from 'tar/pax';
import { joined, NO_BYTES } from '../framing/bytes.js';
import type { Piece, Unwrapper, Wrapper } from '../framing/plugins.js';
import type { Findings } from '../model/findings.js';

/** The tar library takes only a Buffer, and the console checks these sources without Node's types. */
declare const Buffer: { from(bytes: Uint8Array): Parameters<Header['decode']>[0] };

const RECORD_LENGTH = 512;
const NAME_LENGTH = 100;
const MAX_METADATA_BYTES = 65_536;
const FILES = ['File', 'OldFile', 'ContiguousFile'];
/** Entries that say something of the next one, such as a name too long for its header. */
const METADATA = ['ExtendedHeader', 'OldExtendedHeader', 'NextFileHasLongPath', 'OldGnuLongPath'];

export const tar: Wrapper = {
  name: 'tar',
  uncompressed: true,
  opens(head) {
    // A tar has no mark at its start, but a live stream must not wait for a whole header to show that it is none.
    if (!startsLikeHeader(head)) return false;
    return head.length < RECORD_LENGTH ? undefined : headerOf(head) !== undefined;
  },
  open: (findings) => new TarReader(findings),
};

/** A name with no control character, zeros, and then a file mode in octal. */
function startsLikeHeader(head: Uint8Array): boolean {
  const name = head.subarray(0, NAME_LENGTH);
  const end = name.indexOf(0);
  return (
    end !== 0 &&
    name.every((byte, at) => (end < 0 || at < end ? byte >= 0x20 : byte === 0)) &&
    /^[0-7 \0]*$/.test(String.fromCharCode(...head.subarray(NAME_LENGTH, NAME_LENGTH + 8)))
  );
}

function headerOf(record: Uint8Array, extended?: Pax): Header | undefined {
  try {
    const header = new Header(Buffer.from(record), 0, extended);
    return header.cksumValid ? header : undefined;
  } catch {
    return undefined;
  }
}

class TarReader implements Unwrapper {
  /** The header or the metadata that is being read. */
  private held = NO_BYTES;
  private entry: Header | undefined;
  private extended: Pax | undefined;
  private contentLeft = 0;
  private paddingLeft = 0;

  constructor(private readonly findings: Findings) {}

  *push(bytes: Uint8Array): Iterable<Piece> {
    for (let rest = bytes; rest.length > 0;) {
      const part = rest.subarray(0, this.contentLeft || this.paddingLeft || RECORD_LENGTH - this.held.length);
      rest = rest.subarray(part.length);
      if (this.contentLeft > 0) yield* this.content(part);
      else if (this.paddingLeft > 0) this.paddingLeft -= part.length;
      else if ((this.held = joined(this.held, part)).length === RECORD_LENGTH) yield* this.header();
    }
  }

  end(): Iterable<Piece> {
    if (this.contentLeft > 0 || this.held.some(Boolean)) this.findings.warn('The tar archive is cut short.');
    return [];
  }

  /** After damage, each record is tried as a header. Records of zeros end an archive, and another may follow. */
  private *header(): Iterable<Piece> {
    const record = this.held;
    this.held = NO_BYTES;
    if (!record.some(Boolean)) return;
    this.entry = headerOf(record, this.extended);
    if (!this.entry) return this.findings.warn('The tar archive is damaged: some of its files are skipped.');
    const { type, path = '', size = 0 } = this.entry;
    this.contentLeft = size;
    this.paddingLeft = (RECORD_LENGTH - (size % RECORD_LENGTH)) % RECORD_LENGTH;
    if (!METADATA.includes(type)) this.extended = undefined;
    if (FILES.includes(type)) yield { member: path };
    else if (type === 'SparseFile') this.findings.problem(`${path} is stored as a sparse file, which is not read`);
  }

  private *content(part: Uint8Array): Iterable<Piece> {
    const { type = '', size = 0 } = this.entry ?? {};
    this.contentLeft -= part.length;
    if (FILES.includes(type)) yield part;
    if (!METADATA.includes(type) || size > MAX_METADATA_BYTES) return;
    this.held = joined(this.held, part);
    if (this.contentLeft > 0) return;
    const text = new TextDecoder().decode(this.held);
    this.held = NO_BYTES;
    this.extended = type.endsWith('Path') ? new Pax({ path: text.split('\0', 1)[0] }) : Pax.parse(text);
  }
}
