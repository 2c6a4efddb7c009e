import type { FrameCopy } from '#contract';
import { type BitRange, WORD_BITS } from '#gps';

export interface BitRow {
  /** The position of its first bit, counted from 1. */
  readonly first: number;
  readonly runs: readonly { readonly bits: string; readonly marked: boolean }[];
  readonly inverted: boolean;
}

type Bits = Pick<FrameCopy, 'hex' | 'length' | 'signal'>;

const LNAV_DATA_BITS = 24;
const LONGEST_SHOWN = 16;

/** An LNAV word's data bits are sent inverted when the word before ends in 1 (IS-GPS-200 table 20-XIV). */
function isInverted({ signal }: Bits, bits: string, wordStart: number): boolean {
  return signal === 'L1CA' && bits[wordStart - 1] === '1';
}

function bitsOf({ hex, length }: Bits): string {
  return [...hex]
    .map((digit) => parseInt(digit, 16).toString(2).padStart(4, '0'))
    .join('')
    .slice(0, length);
}

export function bitRows(frame: Bits, marks: readonly BitRange[]): BitRow[] {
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
    rows.push({ first: start + 1, runs, inverted: isInverted(frame, bits, start) });
  }
  return rows;
}

/** Such as `Bit 54 is 1`. */
export function describeMark(frame: Bits, [first, length]: BitRange): string {
  const bits = bitsOf(frame);
  const value = bits.slice(first - 1, first - 1 + length);
  const name = length === 1 ? `Bit ${first}` : `Bits ${first}–${first + length - 1}`;
  if (length > LONGEST_SHOWN) return name;
  const offset = (first - 1) % WORD_BITS;
  const inverted = isInverted(frame, bits, first - 1 - offset) && offset + length <= LNAV_DATA_BITS;
  const upright = value.replace(/./g, (bit) => (bit === '0' ? '1' : '0'));
  return `${name} ${length === 1 ? 'is' : 'are'} ${inverted ? `${upright}, sent inverted as ${value}` : value}`;
}
