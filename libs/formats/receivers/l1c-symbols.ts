import {
  type Bits,
  checkFrame,
  copyBits,
  type Frame,
  FRAME_BITS,
  FRAME_SECONDS,
  type GpsTime,
  readBits,
  SUBFRAME_2_OFFSET,
  SUBFRAME_3_OFFSET,
  TOI,
  TOI_COUNTS,
  writeBits,
  writeField,
  zeroBits,
} from '#gps';

export const L1C_SYMBOL_BYTES = 1800 / 8;
export const L1C_WORDS = 57;

const DEFAULT_TOI = 511;
/** 1 + x + x⁴ + x⁵ + x⁶ + x⁷ + x⁸. */
const BCH_TAPS = 0b11111001;
/** Codewords differ in at least 20 symbols. */
const MAX_TOI_ERRORS = 9;

/** From de-interleaved symbols, 32 to a word, in which each subframe's bits come before its LDPC parity. */
export function l1cFrame(wordAt: (index: number) => number, stamp: GpsTime): Frame {
  const symbols = zeroBits(32 * L1C_WORDS);
  for (let index = 0; index < L1C_WORDS; index++) writeBits(symbols, 32 * index + 1, 32, wordAt(index) >>> 0);
  const bits = zeroBits(FRAME_BITS.L1C);
  writeField(bits, TOI, decodeToi(symbols, Math.round(stamp / FRAME_SECONDS.L1C) % TOI_COUNTS));
  copyBits(symbols, 53, 600, bits, SUBFRAME_2_OFFSET + 1);
  copyBits(symbols, 1253, 274, bits, SUBFRAME_3_OFFSET + 1);
  return checkFrame('L1C', bits);
}

/** The count whose codeword the first 52 symbols are near. If there is none, the receiver's stamp decides. */
function decodeToi(symbols: Bits, expected: number): number {
  const isNear = (toi: number): boolean =>
    toiSymbols(toi).filter((symbol, index) => symbol !== readBits(symbols, index + 1, 1)).length <= MAX_TOI_ERRORS;
  if (isNear(expected)) return expected;
  for (let toi = 0; toi < TOI_COUNTS; toi++) if (isNear(toi)) return toi;
  return isNear(DEFAULT_TOI) ? DEFAULT_TOI : expected;
}

/** IS-GPS-800 3.2.3.2: the count's top bit, then that bit added to each symbol of the BCH(51, 8) code of the rest. */
export function toiSymbols(toi: number): number[] {
  const top = toi >> 8;
  const symbols = [top];
  for (let register = toi & 0xff; symbols.length < 52;) {
    symbols.push((register >> 7) ^ top);
    let feedback = 0;
    for (let taps = register & BCH_TAPS; taps !== 0; taps >>= 1) feedback ^= taps & 1;
    register = ((register << 1) & 0xff) | feedback;
  }
  return symbols;
}
