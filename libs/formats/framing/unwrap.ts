import type { Findings } from '../model/findings.js';
import { InputError } from '../model/reading.js';
import { joined, NO_BYTES, startsWith } from './bytes.js';
import type { Piece, Wrapper } from './plugins.js';
import { utf16Encoding, utf16ToUtf8 } from './utf16.js';

/** Work that pauses every few milliseconds, so that a server can do other things in between. */
export type Steps = Iterable<void>;

export interface Stage {
  /** The bytes are only lent, until the last step. */
  push(bytes: Uint8Array): Steps;
  end(): Steps;
}

/** The most that a stage is given in one step. The slowest kinds of input take some 5 µs a byte. */
const SLICE_LENGTH = 4096;
/** Shorter than any frame in any format, so that waiting for it delays nothing. */
const HEAD_LENGTH = 32;
const MAX_HEAD_LENGTH = 512;
const MAX_NESTING = 3;
const MAX_MEMBERS = 100_000;
const DEFAULT_MAX_EXPANDED_BYTES = 4 * 2 ** 30;

const UNSUPPORTED_WRAPPERS = {
  xz: [0xfd, 0x37, 0x7a, 0x58, 0x5a],
  Zstandard: [0x28, 0xb5, 0x2f, 0xfd],
  '7-Zip': [0x37, 0x7a, 0xbc, 0xaf],
  RAR: [0x52, 0x61, 0x72, 0x21, 0x1a, 0x07],
};
/** Hidden files, as in a folder, and the file attributes that macOS adds to its archives. */
const HIDDEN = /(?:^|\/)(?:\.[^./]|__MACOSX\/)/;

/** Undoes compression, archives and UTF-16, which only the first bytes of a file reveal. Each file gets its own `content`. */
export function unwrap(content: () => Stage, wrappers: readonly Wrapper[], findings: Findings): Stage {
  return new Unwrapping(content, wrappers, findings).file([]);
}

// A service keeps the stages of a plain file for each of thousands of stations. As classes they take a fifth of the
// memory that closures would.

class Unwrapping {
  /** By depth, over all the files there. */
  private readonly expandedBytes: number[] = [];
  private members = 0;

  constructor(
    private readonly content: () => Stage,
    private readonly wrappers: readonly Wrapper[],
    private readonly findings: Findings,
  ) {}

  file(around: readonly Wrapper[]): Stage {
    return new ChosenByHead((head, whole) => {
      const answers = this.wrappers.map((wrapper) => wrapper.opens(head));
      if (answers.includes(true)) return this.unwrapped(this.wrappers[answers.indexOf(true)], around);
      if (answers.includes(undefined) && !whole) return undefined;
      for (const [name, magic] of Object.entries(UNSUPPORTED_WRAPPERS)) {
        if (startsWith(head, magic))
          throw new InputError('unknown_format', `this is a ${name} archive: unpack it first.`);
      }
      const encoding = utf16Encoding(head.subarray(0, HEAD_LENGTH));
      return encoding ? converted(utf16ToUtf8(encoding), this.content()) : this.content();
    });
  }

  private unwrapped(wrapper: Wrapper, around: readonly Wrapper[]): Stage {
    const layers = [...around, wrapper];
    if (layers.filter(({ uncompressed }) => uncompressed === wrapper.uncompressed).length > MAX_NESTING) {
      const packed = wrapper.uncompressed ? 'archived' : 'compressed';
      throw new InputError('too_large', `the input is ${packed} more than ${MAX_NESTING} times over.`);
    }
    this.findings.found(wrapper.name);
    const unwrapper = wrapper.open(this.findings);
    let inner: Stage | undefined;

    const pass = function* (this: Unwrapping, pieces: Iterable<Piece>): Steps {
      for (const piece of pieces) {
        if ('member' in piece) {
          if (inner) yield* inner.end();
          inner = this.member(piece.member, layers);
        } else if (piece.length > 0) {
          if (!wrapper.uncompressed) this.countExpanded(around.length, piece.length);
          yield* (inner ??= this.file(layers)).push(piece);
        }
        yield;
      }
    }.bind(this);
    return {
      push: (bytes) => pass(unwrapper.push(bytes)),
      *end() {
        yield* pass(unwrapper.end());
        if (inner) yield* inner.end();
      },
    };
  }

  private countExpanded(depth: number, length: number): void {
    const limit = this.findings.options.maxExpandedBytes ?? DEFAULT_MAX_EXPANDED_BYTES;
    this.expandedBytes[depth] = (this.expandedBytes[depth] ?? 0) + length;
    if (this.expandedBytes[depth] > limit) {
      throw new InputError('too_large', `the input expands to more than the limit of ${limit} bytes.`);
    }
  }

  private member(name: string, around: readonly Wrapper[]): Stage {
    if (++this.members > MAX_MEMBERS)
      throw new InputError('too_large', `the archive holds more than ${MAX_MEMBERS} files.`);
    if (!HIDDEN.test(name)) return isolated(name, this.file(around), this.findings);
    this.findings.skip('hidden files in the archive');
    return { push: () => [], end: () => [] };
  }
}

/** A file of an archive is named in its problems, and one that cannot be read stops no other. */
function isolated(name: string, stage: Stage, findings: Findings): Stage {
  const before = findings.observationCount;
  let refused = false;
  function* attempt(steps: () => Steps): Steps {
    if (refused) return;
    const outer = findings.member;
    findings.member = name;
    try {
      yield* steps();
    } catch (error) {
      if (!(error instanceof InputError) || error.kind === 'too_large') throw error;
      refused = true;
      findings.problem(error.message.replace(/\.$/, ''));
    } finally {
      findings.member = outer;
    }
  }
  return {
    push: (bytes) => attempt(() => stage.push(bytes)),
    *end() {
      yield* attempt(() => stage.end());
      if (findings.observationCount === before) findings.skip('files in the archive with no GPS data');
    },
  };
}

function converted(convert: (bytes: Uint8Array) => Uint8Array, stage: Stage): Stage {
  return { push: (bytes) => stage.push(convert(bytes)), end: () => stage.end() };
}

/** May ask for more by answering undefined, until the head is `whole`. */
type Choice = (head: Uint8Array, whole: boolean) => Stage | undefined;

/** Passes a file in slices to the stage that its first bytes call for. */
class ChosenByHead implements Stage {
  private held = NO_BYTES;

  constructor(private next: Choice | Stage) {}

  *push(bytes: Uint8Array): Steps {
    for (let at = 0; at < bytes.length; at += SLICE_LENGTH) {
      if (at > 0) yield;
      const slice = bytes.subarray(at, at + SLICE_LENGTH);
      yield* typeof this.next === 'function' ? this.start(this.next, slice, false) : this.next.push(slice);
    }
  }

  *end(): Steps {
    if (typeof this.next === 'function') yield* this.start(this.next, NO_BYTES, true);
    if (typeof this.next !== 'function') yield* this.next.end();
  }

  private start(choose: Choice, bytes: Uint8Array, ended: boolean): Steps {
    const held = (this.held = joined(this.held, bytes));
    if (held.length < HEAD_LENGTH && !ended) return [];
    const chosen = choose(held.subarray(0, MAX_HEAD_LENGTH), ended || held.length >= MAX_HEAD_LENGTH);
    if (!chosen) return [];
    [this.next, this.held] = [chosen, NO_BYTES];
    return chosen.push(held);
  }
}
