import { type Bits, flag, layout, readBits, signed, unsigned } from '#gps';
import { SPEED_OF_LIGHT } from '#ranging';
import type { Code, EpochDraft } from './epochs.js';

// RTCM 10403. Ranges are coded in milliseconds of light.

const MILLISECOND_METRES = SPEED_OF_LIGHT / 1000;

/** How 1002, 1004 and the MSM all begin. `more` says that further messages of this epoch follow. */
export const observationHeader = layout({ towMs: unsigned(25, 30), more: flag(55) });
export const OBSERVATION_HEADER_BYTES = 8;

/** Answers false, having added nothing, if the message is too short for its counts. */
type Decoder = (bits: Bits, length: number, draft: EpochDraft) => boolean;

/** One satellite of 1004. In 1002 it ends after `strength`. */
const legacySatellite = layout({
  prn: unsigned(1, 6),
  isPrecise: flag(7),
  range: unsigned(8, 24),
  milliseconds: unsigned(59, 8),
  strength: unsigned(67, 8, { scale: 0.25 }),
  l2Code: unsigned(75, 2),
  l2Difference: signed(77, 14),
});
const LEGACY_METRES = 0.02;
const [NO_LEGACY_RANGE, NO_L2_DIFFERENCE] = [0x80000, -0x2000];

function legacy(satelliteBits: number, hasL2: boolean): Decoder {
  return (bits, length, draft) => {
    const count = readBits(bits, 56, 5);
    if (64 + count * satelliteBits > length) return false;
    for (let index = 0; index < count; index++) {
      const values = legacySatellite.read(bits, 64 + index * satelliteBits);
      const { prn, range, l2Difference } = values;
      // The same field numbers SBAS satellites from 40.
      if (prn >= 40 || range === NO_LEGACY_RANGE) continue;
      const l1 = range * LEGACY_METRES + values.milliseconds * MILLISECOND_METRES;
      draft.add(prn, values.isPrecise ? 'l1p' : 'l1', l1, values.strength);
      if (!hasL2 || l2Difference === NO_L2_DIFFERENCE) continue;
      draft.add(prn, values.l2Code === 0 ? 'l2c' : 'l2p', l1 + l2Difference * LEGACY_METRES);
    }
    return true;
  };
}

/** By MSM signal ID. */
// prettier-ignore
const MSM_CODES: Readonly<Partial<Record<number, Code>>> = {
  2: 'l1', 3: 'l1p', 4: 'l1p', 8: 'l2c', 9: 'l2p', 10: 'l2p', 15: 'l2c', 16: 'l2c', 17: 'l2c', 22: 'l5', 23: 'l5', 24: 'l5',
};
const [SATELLITE_MASK, SIGNAL_MASK, CELL_MASK] = [74, 138, 170];
const MAX_CELLS = 64;
const NO_MILLISECONDS = 255;

/** The widths of a cell's fields. `between` is phase, lock time and half cycle, which are not read. */
const COARSE = { range: 15, rangeScale: 2 ** -24, between: 27, strength: 6, strengthScale: 1 };
const FINE = { range: 20, rangeScale: 2 ** -29, between: 35, strength: 10, strengthScale: 2 ** -4 };

/** An MSM holds each field for all satellites, or all cells, before the next field. */
function msm(cell: typeof COARSE, hasRates: boolean): Decoder {
  return (bits, length, draft) => {
    if (length < CELL_MASK - 1) return false;
    const [prns, signals] = [setIn(bits, SATELLITE_MASK, 64), setIn(bits, SIGNAL_MASK, 32)];
    const maskLength = prns.length * signals.length;
    const wholes = CELL_MASK + maskLength;
    if (maskLength > MAX_CELLS || wholes - 1 > length) return false;
    const cells = setIn(bits, CELL_MASK, maskLength);
    const fractions = wholes + prns.length * (hasRates ? 12 : 8);
    const ranges = fractions + prns.length * (hasRates ? 24 : 10);
    const strengths = ranges + cells.length * (cell.range + cell.between);
    if (strengths + cells.length * cell.strength - 1 > length) return false;

    cells.forEach((place, index) => {
      const satellite = Math.floor((place - 1) / signals.length);
      const whole = readBits(bits, wholes + 8 * satellite, 8);
      const raw = readBits(bits, ranges + cell.range * index, cell.range);
      const signBit = 2 ** (cell.range - 1);
      if (whole === NO_MILLISECONDS || raw === signBit) return;
      const fine = (raw > signBit ? raw - 2 * signBit : raw) * cell.rangeScale;
      const milliseconds = whole + readBits(bits, fractions + 10 * satellite, 10) / 1024 + fine;
      const strength = readBits(bits, strengths + cell.strength * index, cell.strength) * cell.strengthScale;
      const code = MSM_CODES[signals[(place - 1) % signals.length]];
      draft.add(prns[satellite], code, milliseconds * MILLISECOND_METRES, strength);
    });
    return true;
  };
}

/** The places of a mask's ones, counting from 1. */
function setIn(bits: Bits, first: number, length: number): number[] {
  const places: number[] = [];
  for (let index = 0; index < length; index++) if (readBits(bits, first + index, 1)) places.push(index + 1);
  return places;
}

/** By message number. The shorter kinds (1001, 1003, MSM 1 to 3) lack the whole milliseconds. */
export const OBSERVATION_DECODERS: Readonly<Partial<Record<number, Decoder>>> = {
  1002: legacy(74, false),
  1004: legacy(125, true),
  1074: msm(COARSE, false),
  1075: msm(COARSE, true),
  1076: msm(FINE, false),
  1077: msm(FINE, true),
};
