import type { Findings } from '../model/findings.js';
import type { ByteSink, Compression } from './plugins.js';
import { InputError } from '../model/reading.js';
import { fromUtf16, utf16Encoding } from './utf16.js';

/** Shorter than any frame in any format, so that waiting for it delays nothing. */
const HEAD_LENGTH = 32;
const MAX_NESTING = 3;
const DEFAULT_MAX_EXPANDED_BYTES = 4 * 2 ** 30;

const UNSUPPORTED_WRAPPERS = {
  zip: [0x50, 0x4b, 0x03, 0x04],
  bzip2: [0x42, 0x5a, 0x68, 0x39, 0x31, 0x41],
  xz: [0xfd, 0x37, 0x7a, 0x58, 0x5a],
  Zstandard: [0x28, 0xb5, 0x2f, 0xfd],
  '7-Zip': [0x37, 0x7a, 0xbc, 0xaf],
};

/** Undoes compression and UTF-16, which only the first bytes of an input reveal. */
export function unwrap(content: ByteSink, compressions: readonly Compression[], findings: Findings): ByteSink {
  const limit = findings.options.maxExpandedBytes ?? DEFAULT_MAX_EXPANDED_BYTES;

  function layer(depth: number): ByteSink {
    return chosenByHead((head) => {
      const startsWith = (magic: readonly number[]): boolean => magic.every((byte, index) => head[index] === byte);
      const compression = compressions.find(({ magic }) => startsWith(magic));
      if (compression) return expanded(compression, depth + 1);
      for (const [name, magic] of Object.entries(UNSUPPORTED_WRAPPERS)) {
        if (startsWith(magic)) throw new InputError('unknown_format', `this is a ${name} archive: unpack it first.`);
      }
      const encoding = utf16Encoding(head);
      return encoding ? fromUtf16(encoding, content) : content;
    });
  }

  function expanded(compression: Compression, depth: number): ByteSink {
    if (depth > MAX_NESTING) {
      throw new InputError('too_large', `the input is compressed more than ${MAX_NESTING} times over.`);
    }
    findings.found(compression.name);
    const inner = layer(depth);
    let size = 0;
    const decompressor = compression.open((bytes) => {
      size += bytes.length;
      if (size > limit)
        throw new InputError('too_large', `the input expands to more than the limit of ${limit} bytes.`);
      inner.push(bytes);
    }, findings);
    return {
      push: (bytes) => decompressor.push(bytes),
      end() {
        decompressor.end();
        inner.end();
      },
    };
  }

  return layer(0);
}

function chosenByHead(choose: (head: Uint8Array) => ByteSink): ByteSink {
  const head = new Uint8Array(HEAD_LENGTH);
  let filled = 0;
  let chosen: ByteSink | undefined;

  function start(): ByteSink {
    chosen = choose(head.subarray(0, filled));
    chosen.push(head.subarray(0, filled));
    return chosen;
  }

  return {
    push(bytes) {
      if (chosen) return chosen.push(bytes);
      const taken = Math.min(bytes.length, HEAD_LENGTH - filled);
      head.set(bytes.subarray(0, taken), filled);
      filled += taken;
      if (filled === HEAD_LENGTH) start().push(bytes.subarray(taken));
    },
    end: () => (chosen ?? start()).end(),
  };
}
