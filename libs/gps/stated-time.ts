import { type Bits, WORD_MASK } from './bits.js';
import { messageType10 } from './cnav.js';
import { cnav2Subframe2, isCnav2DefaultData, SUBFRAME_2_OFFSET, TOI } from './cnav2.js';
import { type Frame, hasPreamble } from './frame.js';
import { readField } from './layout.js';
import { subframe1 } from './lnav.js';
import { cnavMessageType, cnavTow, lnavSubframe, lnavTow } from './message-kind.js';
import { FRAME_SECONDS } from './signals.js';
import { WEEK_SECONDS } from './time.js';

// What a frame says of its own time.

/** In place of a number that the frame does not carry. An integer keeps the hot path free of boxing. */
export const NOT_STATED = -1;

const ITOW_SECONDS = 7200;
/** A frame whose subframe 3 is the default message has TOI 511 (IS-GPS-800 3.5.1). */
export const TOI_COUNTS = 400;
const scratchHeader = [0, 0, 0];

/** Words 1 to 3 of a subframe with their data bits upright, valid until the next call. */
export function lnavStart(onAir: Bits): Bits {
  scratchHeader[0] = onAir[0];
  scratchHeader[1] = onAir[1] ^ (-(onAir[0] & 1) & WORD_MASK);
  scratchHeader[2] = onAir[2] ^ (-(onAir[1] & 1) & WORD_MASK);
  return scratchHeader;
}

export function hasHeader({ signal, bits, valid }: Frame): boolean {
  return valid && (signal === 'L1C' ? !isCnav2DefaultData(bits) : hasPreamble(bits));
}

/** The second of the week at the frame's end. */
export function statedTow(frame: Frame): number {
  if (!hasHeader(frame)) return NOT_STATED;
  const { signal, bits } = frame;
  if (signal === 'L1CA') return lnavTow(bits);
  return signal === 'L1C' ? cnav2Tow(bits) : cnavTow(bits);
}

function cnav2Tow(bits: Bits): number {
  // The TOI counts within the next frame's two-hour period (IS-GPS-800 3.5.2).
  const toi = readField(bits, TOI);
  if (toi >= TOI_COUNTS) return NOT_STATED;
  const itow = readField(bits, cnav2Subframe2.fields.itow, SUBFRAME_2_OFFSET) + (toi === 0 ? 1 : 0);
  return (itow * ITOW_SECONDS + toi * FRAME_SECONDS.L1C) % WEEK_SECONDS;
}

/** The week number: ten bits in subframe 1, or thirteen in type 10 and CNAV-2. */
export function statedWeek(frame: Frame): number {
  if (!hasHeader(frame)) return NOT_STATED;
  const { signal, bits } = frame;
  if (signal === 'L1C') return readField(bits, cnav2Subframe2.fields.weekNumber, SUBFRAME_2_OFFSET);
  if (signal === 'L1CA')
    return lnavSubframe(bits) === 1 ? readField(lnavStart(bits), subframe1.fields.weekNumber) : NOT_STATED;
  return cnavMessageType(bits) === 10 ? readField(bits, messageType10.fields.weekNumber) : NOT_STATED;
}
