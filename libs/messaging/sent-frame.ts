import { type Bits, checkFrame, type Frame, isEmptyBuffer, isSoundLnav, type Signal } from '#gps';

/** A sender's word that a frame is valid counts for nothing. The frame may keep `bits`. */
export function checkSent(signal: Signal, bits: Bits): Frame {
  if (signal === 'L1CA' && isSoundLnav(bits)) return { signal, bits, valid: !isEmptyBuffer(signal, bits) };
  const frame = checkFrame(signal, bits);
  // The polarity of a failed frame is a guess, and its reader has made it already.
  return frame.valid ? frame : { signal, bits, valid: false };
}
