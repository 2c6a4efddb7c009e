import { expect, test } from 'vitest';
import { Findings } from '../model/findings.js';
import { OPTIONS } from './archive.testkit.js';
import { unixCompress } from './lzw.js';

/** Nine-bit codes, least significant bit first. */
function expand(codes: number[], flags = 0x90) {
  const packed = codes.reduceRight((all, code) => (all << 9n) | BigInt(code), 0n);
  const bytes = Array.from({ length: Math.ceil((codes.length * 9) / 8) }, (_, at) =>
    Number((packed >> BigInt(at * 8)) & 255n),
  );
  const findings = new Findings(OPTIONS);
  let text = '';
  for (const piece of unixCompress.open(findings).push(Uint8Array.from([0x1f, 0x9d, flags, ...bytes]))) {
    text += Buffer.from(piece).toString();
  }
  return [text, findings.summary(0).problems.length];
}

const [A, B, CLEAR] = [97, 98, 256];

test('a code may be used as it is being defined', () => {
  expect(expand([A, B, 257, 259])).toEqual(['abababa', 0]);
  expect(expand([A, B, 256, 258], 0x10)).toEqual(['abababa', 0]);
});

test('a clear code empties the table and skips the rest of its group', () => {
  expect(expand([A, B, CLEAR, 1, 1, 1, 1, 1, B, A, 257])).toEqual(['abbaba', 0]);
});

test('damage keeps what came before it', () => {
  expect(expand([A, B, 400, A])).toEqual(['ab', 1]);
  expect(expand([A, B], 0x9f)).toEqual(['', 1]);
});
