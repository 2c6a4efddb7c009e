import { alternates, type Bits, writeBits } from './bits.js';
import { crc24q } from './crc24q.js';
import { type Field, flag, layout, signed, unsigned } from './layout.js';

// IS-GPS-800 figures 3.5-1 to 3.5-8. Positions count within a subframe: read them at that subframe's offset.

export const SUBFRAME_2_OFFSET = 9;
export const SUBFRAME_3_OFFSET = 609;
const SUBFRAME_2_BITS = 600;
const SUBFRAME_3_BITS = 274;

export const TOI: Field = unsigned(1, 9);

export const cnav2Subframe2 = layout({
  weekNumber: unsigned(1, 13),
  itow: unsigned(14, 8),
  top: unsigned(22, 11, { scale: 300 }),
  l1cHealth: flag(33),
  uraEdIndex: signed(34, 5),
  toe: unsigned(39, 11, { scale: 300 }),
  deltaA: signed(50, 26, { scale: 2 ** -9 }),
  aDot: signed(76, 25, { scale: 2 ** -21 }),
  deltaN: signed(101, 17, { scale: 2 ** -44 }),
  deltaNDot: signed(118, 23, { scale: 2 ** -57 }),
  m0: signed(141, 33, { scale: 2 ** -32 }),
  e: unsigned(174, 33, { scale: 2 ** -34 }),
  omega: signed(207, 33, { scale: 2 ** -32 }),
  omega0: signed(240, 33, { scale: 2 ** -32 }),
  i0: signed(273, 33, { scale: 2 ** -32 }),
  deltaOmegaDot: signed(306, 17, { scale: 2 ** -44 }),
  iDot: signed(323, 15, { scale: 2 ** -44 }),
  cis: signed(338, 16, { scale: 2 ** -30 }),
  cic: signed(354, 16, { scale: 2 ** -30 }),
  crs: signed(370, 24, { scale: 2 ** -8 }),
  crc: signed(394, 24, { scale: 2 ** -8 }),
  cus: signed(418, 21, { scale: 2 ** -30 }),
  cuc: signed(439, 21, { scale: 2 ** -30 }),
  uraNed0Index: signed(460, 5),
  uraNed1Index: unsigned(465, 3),
  uraNed2Index: unsigned(468, 3),
  af0: signed(471, 26, { scale: 2 ** -35 }),
  af1: signed(497, 20, { scale: 2 ** -48 }),
  af2: signed(517, 10, { scale: 2 ** -60 }),
  integrityStatus: flag(566),
  topWeek: unsigned(567, 8),
});

export const cnav2PageHeader = layout({ prn: unsigned(1, 8), page: unsigned(9, 6) });

/** Page 1. */
export const cnav2UtcPage = layout({
  leapSeconds: signed(51, 8),
  leapWeek: unsigned(88, 13),
  leapDay: unsigned(101, 4),
  futureLeapSeconds: signed(105, 8),
});

/** Pages 3 and 4. */
export const cnav2AlmanacReference = layout({ almanacWeek: unsigned(15, 13), toa: unsigned(28, 8, { scale: 4096 }) });

/** Page 3; positions within a packet. A PRN of 0 ends the list. */
export const cnav2ReducedAlmanac = layout({
  prn: unsigned(1, 8),
  deltaA: signed(9, 8, { scale: 512 }),
  omega0: signed(17, 7, { scale: 2 ** -6 }),
  phi0: signed(24, 7, { scale: 2 ** -6 }),
  health: unsigned(31, 3),
});

/** The number of bits of subframe 3 before each packet. */
export const CNAV2_REDUCED_ALMANAC_OFFSETS = [35, 68, 101, 134, 167, 200] as const;

/** Page 4. */
export const cnav2MidiAlmanac = layout({
  prn: unsigned(36, 8),
  health: unsigned(44, 3),
  e: unsigned(47, 11, { scale: 2 ** -16 }),
  deltaI: signed(58, 11, { scale: 2 ** -14 }),
  omegaDot: signed(69, 11, { scale: 2 ** -33 }),
  sqrtA: unsigned(80, 17, { scale: 2 ** -4 }),
  omega0: signed(97, 16, { scale: 2 ** -15 }),
  omega: signed(113, 16, { scale: 2 ** -15 }),
  m0: signed(129, 16, { scale: 2 ** -15 }),
  af0: signed(145, 11, { scale: 2 ** -20 }),
  af1: signed(156, 10, { scale: 2 ** -37 }),
});

/** Page 7: the configuration codes of PRNs 1 to 63. */
export const CNAV2_CONFIGURATION: readonly Field[] = Array.from({ length: 63 }, (_, index) =>
  unsigned(15 + 3 * index, 3),
);

export function subframe2Passes(bits: Bits): boolean {
  return crc24q(bits, SUBFRAME_2_OFFSET + 1, SUBFRAME_2_BITS) === 0;
}

export function subframe3Passes(bits: Bits): boolean {
  return crc24q(bits, SUBFRAME_3_OFFSET + 1, SUBFRAME_3_BITS) === 0;
}

/** The default message alternates from 1 under a valid CRC, and holds no fields (IS-GPS-800 3.5.1). */
export function isCnav2DefaultData(bits: Bits): boolean {
  return alternates(bits, SUBFRAME_2_OFFSET + 1, SUBFRAME_2_BITS - 24);
}

export function sealCnav2(bits: number[]): number[] {
  for (const [offset, length] of [
    [SUBFRAME_2_OFFSET, SUBFRAME_2_BITS],
    [SUBFRAME_3_OFFSET, SUBFRAME_3_BITS],
  ]) {
    writeBits(bits, offset + length - 23, 24, crc24q(bits, offset + 1, length - 24));
  }
  return bits;
}
