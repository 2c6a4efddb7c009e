import { type Bits, constantValue, writeBits } from './bits.js';
import { crc24q } from './crc24q.js';
import { flag, layout, signed, unsigned } from './layout.js';

// IS-GPS-200 figures 30-1 to 30-11; L5 uses the same layouts. Angles are in semicircles.
// Each `health` is three bits: see HEALTH_BIT.

export const cnavHeader = layout({
  preamble: unsigned(1, 8),
  prn: unsigned(9, 6),
  messageType: unsigned(15, 6),
  tow: unsigned(21, 17, { scale: 6 }),
  alert: flag(38),
});

export const messageType10 = layout({
  weekNumber: unsigned(39, 13),
  health: unsigned(52, 3),
  top: unsigned(55, 11, { scale: 300 }),
  uraEdIndex: signed(66, 5),
  toe: unsigned(71, 11, { scale: 300 }),
  deltaA: signed(82, 26, { scale: 2 ** -9 }),
  aDot: signed(108, 25, { scale: 2 ** -21 }),
  deltaN: signed(133, 17, { scale: 2 ** -44 }),
  deltaNDot: signed(150, 23, { scale: 2 ** -57 }),
  m0: signed(173, 33, { scale: 2 ** -32 }),
  e: unsigned(206, 33, { scale: 2 ** -34 }),
  omega: signed(239, 33, { scale: 2 ** -32 }),
  integrityStatus: flag(272),
  l2cPhasing: flag(273),
});

export const messageType11 = layout({
  toe: unsigned(39, 11, { scale: 300 }),
  omega0: signed(50, 33, { scale: 2 ** -32 }),
  i0: signed(83, 33, { scale: 2 ** -32 }),
  deltaOmegaDot: signed(116, 17, { scale: 2 ** -44 }),
  iDot: signed(133, 15, { scale: 2 ** -44 }),
  cis: signed(148, 16, { scale: 2 ** -30 }),
  cic: signed(164, 16, { scale: 2 ** -30 }),
  crs: signed(180, 24, { scale: 2 ** -8 }),
  crc: signed(204, 24, { scale: 2 ** -8 }),
  cus: signed(228, 21, { scale: 2 ** -30 }),
  cuc: signed(249, 21, { scale: 2 ** -30 }),
});

/** The start that types 30 to 37 share. */
export const clockMessage = layout({
  top: unsigned(39, 11, { scale: 300 }),
  uraNed0Index: signed(50, 5),
  uraNed1Index: unsigned(55, 3),
  uraNed2Index: unsigned(58, 3),
  toc: unsigned(61, 11, { scale: 300 }),
  af0: signed(72, 26, { scale: 2 ** -35 }),
  af1: signed(98, 20, { scale: 2 ** -48 }),
  af2: signed(118, 10, { scale: 2 ** -60 }),
});

export const messageType30 = layout({ tgd: signed(128, 13, { scale: 2 ** -35 }), topWeek: unsigned(257, 8) });

export const messageType33 = layout({
  leapSeconds: signed(164, 8),
  leapWeek: unsigned(201, 13),
  leapDay: unsigned(214, 4),
  futureLeapSeconds: signed(218, 8),
});

export const messageType12 = layout({ almanacWeek: unsigned(39, 13), toa: unsigned(52, 8, { scale: 4096 }) });

/** Types 31 and 37. */
export const clockAlmanacReference = layout({
  almanacWeek: unsigned(128, 13),
  toa: unsigned(141, 8, { scale: 4096 }),
});

/** Positions within a packet; a PRN of 0 ends the list. */
export const reducedAlmanac = layout({
  prn: unsigned(1, 6),
  deltaA: signed(7, 8, { scale: 512 }),
  omega0: signed(15, 7, { scale: 2 ** -6 }),
  phi0: signed(22, 7, { scale: 2 ** -6 }),
  health: unsigned(29, 3),
});

/** The number of bits before each reduced almanac packet, by message type. */
export const REDUCED_ALMANAC_OFFSETS = { 12: [59, 90, 121, 152, 183, 214, 245], 31: [148, 179, 210, 241] } as const;

/** Type 37. */
export const midiAlmanac = layout({
  prn: unsigned(149, 6),
  health: unsigned(155, 3),
  e: unsigned(158, 11, { scale: 2 ** -16 }),
  deltaI: signed(169, 11, { scale: 2 ** -14 }),
  omegaDot: signed(180, 11, { scale: 2 ** -33 }),
  sqrtA: unsigned(191, 17, { scale: 2 ** -4 }),
  omega0: signed(208, 16, { scale: 2 ** -15 }),
  omega: signed(224, 16, { scale: 2 ** -15 }),
  m0: signed(240, 16, { scale: 2 ** -15 }),
  af0: signed(256, 11, { scale: 2 ** -20 }),
  af1: signed(267, 10, { scale: 2 ** -37 }),
});

export function isClockMessage(messageType: number): boolean {
  return messageType >= 30 && messageType <= 37;
}

/** The value of bits 39 to 276, if they are all alike. */
export function cnavConstantValue(bits: Bits): 0 | 1 | undefined {
  return constantValue(bits, 39, 238);
}

export function sealCnav(bits: number[]): number[] {
  writeBits(bits, 277, 24, crc24q(bits, 1, 276));
  return bits;
}
