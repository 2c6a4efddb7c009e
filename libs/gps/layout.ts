import { type Bits, readBits, WORD_BITS, writeBits } from './bits.js';

/** First bit and length. */
export type BitRange = readonly [first: number, length: number];

export interface Field {
  /** Most significant part first: LNAV splits some fields across words. */
  readonly parts: readonly BitRange[];
  readonly signed: boolean;
  readonly scale: number;
  /** 2 to the power of the field's length. */
  readonly modulus: number;
  readonly short: ShortField | undefined;
}

/** A small whole number, as every field that the rules read is, can be read with a shift and a mask. */
interface ShortField {
  /** The word that holds its last bit, and how far from that word's end. */
  readonly word: number;
  readonly shift: number;
  readonly beginsInWordBefore: boolean;
  readonly mask: number;
  readonly signBit: number;
  readonly scale: number;
}

interface FieldOptions {
  readonly scale?: number;
  /** Where the field's less significant bits continue. */
  readonly then?: BitRange;
}

function field(first: number, length: number, isSigned: boolean, { scale = 1, then }: FieldOptions): Field {
  const parts: BitRange[] = then ? [[first, length], then] : [[first, length]];
  const isShort = !then && length <= 17 && Number.isInteger(scale);
  const short = isShort ? shortField(first, length, isSigned, scale) : undefined;
  return { parts, signed: isSigned, scale, modulus: 2 ** (length + (then?.[1] ?? 0)), short };
}

function shortField(first: number, length: number, isSigned: boolean, scale: number): ShortField {
  const last = first + length - 1;
  const word = ((last - 1) / WORD_BITS) | 0;
  const shift = (word + 1) * WORD_BITS - last;
  const [mask, signBit] = [(1 << length) - 1, isSigned ? 1 << (length - 1) : 0];
  return { word, shift, beginsInWordBefore: shift + length > WORD_BITS, mask, signBit, scale: scale | 0 };
}

export function unsigned(first: number, length: number, options: FieldOptions = {}): Field {
  return field(first, length, false, options);
}

export function signed(first: number, length: number, options: FieldOptions = {}): Field {
  return field(first, length, true, options);
}

/** One bit, read as 0 or 1. */
export function flag(position: number): Field {
  return unsigned(position, 1);
}

/** A field of one piece, moved by the bits that come before its subframe or packet. */
export function shiftField({ parts: [[first, length]], signed, scale }: Field, offset: number): Field {
  return field(first + offset, length, signed, { scale });
}

/** `offset` moves the field, for packets that repeat within a message. */
export function readField(bits: Bits, field: Field, offset = 0): number {
  const { short } = field;
  if (short === undefined || offset !== 0) return readAnyField(bits, field, offset);
  const high = short.beginsInWordBefore ? bits[short.word - 1] << (WORD_BITS - short.shift) : 0;
  return ((((high | (bits[short.word] >> short.shift)) & short.mask) ^ short.signBit) - short.signBit) * short.scale;
}

function readAnyField(bits: Bits, { parts, signed, scale, modulus }: Field, offset: number): number {
  let raw = readBits(bits, parts[0][0] + offset, parts[0][1]);
  if (parts.length > 1) raw = raw * (1 << parts[1][1]) + readBits(bits, parts[1][0] + offset, parts[1][1]);
  return (signed && raw * 2 >= modulus ? raw - modulus : raw) * scale;
}

/** Rounds to the field's scale and wraps at its width, as week numbers and angles do. */
export function writeField(bits: number[], { parts, scale, modulus }: Field, value: number, offset = 0): void {
  let raw = ((Math.round(value / scale) % modulus) + modulus) % modulus;
  for (let part = parts.length - 1; part >= 0; part--) {
    const [first, length] = parts[part];
    writeBits(bits, first + offset, length, raw % 2 ** length);
    raw = Math.floor(raw / 2 ** length);
  }
}

export interface Layout<Name extends string> {
  readonly fields: Readonly<Record<Name, Field>>;
  read(bits: Bits, offset?: number): Record<Name, number>;
  write(bits: number[], values: Partial<Record<Name, number>>, offset?: number): void;
}

export type ValuesOf<L> = L extends Layout<infer Name> ? Record<Name, number> : never;

/** One table of bit positions that serves the decoder and the encoder alike. */
export function layout<Name extends string>(fields: Record<Name, Field>): Layout<Name> {
  const names = Object.keys(fields) as Name[];
  return {
    fields,
    read(bits, offset) {
      const values = {} as Record<Name, number>;
      for (const name of names) values[name] = readField(bits, fields[name], offset);
      return values;
    },
    write(bits, values, offset) {
      for (const name of names) {
        const value = values[name];
        if (value !== undefined) writeField(bits, fields[name], value, offset);
      }
    },
  };
}
