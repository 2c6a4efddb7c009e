import { type Bits, hasPreamble, readBits } from '#gps';
import { binary, indicate, type Indication, NONE } from './indication.js';

/** Only for frames that pass their check: otherwise a wrong preamble is just a failed frame. */
export function badPreamble(bits: Bits, clause: string): readonly Indication[] {
  if (hasPreamble(bits)) return NONE;
  const detail = `The preamble is ${binary(readBits(bits, 1, 8), 8)}, not 10001011, in a frame that passes its check.`;
  return [indicate('alarm', 'bad_preamble', clause, detail, [[1, 8]])];
}
