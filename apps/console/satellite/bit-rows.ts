import type { FrameCopy } from '#contract';
import { type BitRange, WORD_BITS } from '#gps';

export interface BitRow {
  /** The position of its first bit, counted from 1. */
  readonly first: number;
  readonly runs: readonly { readonly bits: string; readonly marked: boolean }[];
  /** An LNAV word's 24 data bits are sent inverted when the word before ends in 1 (IS-GPS-200 table 20-XIV). */
  readonly inverted: boolean;
}

export function bitsOf({ hex, length }: Pick<FrameCopy, 'hex' | 'length'>): string {
  return [...hex]
    .map((digit) => parseInt(digit, 16).toString(2).padStart(4, '0'))
    .join('')
    .slice(0, length);
}

export function bitRows(frame: Pick<FrameCopy, 'hex' | 'length' | 'signal'>, marks: readonly BitRange[]): BitRow[] {
  const bits = bitsOf(frame);
  const rows: BitRow[] = [];
  for (let start = 0; start < bits.length; start += WORD_BITS) {
    const runs: { bits: string; marked: boolean }[] = [];
    [...bits.slice(start, start + WORD_BITS)].forEach((bit, offset) => {
      const position = start + offset + 1;
      const marked = marks.some(([first, length]) => first <= position && position < first + length);
      const last = runs.at(-1);
      if (last?.marked === marked) last.bits += bit;
      else runs.push({ bits: bit, marked });
    });
    rows.push({ first: start + 1, runs, inverted: frame.signal === 'L1CA' && bits[start - 1] === '1' });
  }
  return rows;
}

/** Such as `Bit 54 is 1`. */
export function describeMark(bits: string, [first, length]: BitRange): string {
  const value = bits.slice(first - 1, first - 1 + length);
  if (length === 1) return `Bit ${first} is ${value}`;
  return `Bits ${first}–${first + length - 1}${length <= 16 ? ` are ${value}` : ''}`;
}
