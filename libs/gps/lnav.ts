import { alternates, type Bits, constantValue } from './bits.js';
import { type Field, flag, layout, signed, unsigned } from './layout.js';
import type { LnavData } from './lnav-parity.js';

// Positions count parity bits, as IS-GPS-200 figure 20-1 does. Angles are in semicircles.

export const lnavHeader = layout({
  preamble: unsigned(1, 8),
  integrityStatus: flag(23),
  tow: unsigned(31, 17, { scale: 6 }),
  alert: flag(48),
  antiSpoof: flag(49),
  subframe: unsigned(50, 3),
});

export const subframe1 = layout({
  weekNumber: unsigned(61, 10),
  l2Codes: unsigned(71, 2),
  uraIndex: unsigned(73, 4),
  health: unsigned(77, 6),
  iodc: unsigned(83, 2, { then: [211, 8] }),
  tgd: signed(197, 8, { scale: 2 ** -31 }),
  toc: unsigned(219, 16, { scale: 16 }),
  af2: signed(241, 8, { scale: 2 ** -55 }),
  af1: signed(249, 16, { scale: 2 ** -43 }),
  af0: signed(271, 22, { scale: 2 ** -31 }),
});

export const subframe2 = layout({
  iode: unsigned(61, 8),
  crs: signed(69, 16, { scale: 2 ** -5 }),
  deltaN: signed(91, 16, { scale: 2 ** -43 }),
  m0: signed(107, 8, { then: [121, 24], scale: 2 ** -31 }),
  cuc: signed(151, 16, { scale: 2 ** -29 }),
  e: unsigned(167, 8, { then: [181, 24], scale: 2 ** -33 }),
  cus: signed(211, 16, { scale: 2 ** -29 }),
  sqrtA: unsigned(227, 8, { then: [241, 24], scale: 2 ** -19 }),
  toe: unsigned(271, 16, { scale: 16 }),
  fitInterval: flag(287),
  aodo: unsigned(288, 5, { scale: 900 }),
});

export const subframe3 = layout({
  cic: signed(61, 16, { scale: 2 ** -29 }),
  omega0: signed(77, 8, { then: [91, 24], scale: 2 ** -31 }),
  cis: signed(121, 16, { scale: 2 ** -29 }),
  i0: signed(137, 8, { then: [151, 24], scale: 2 ** -31 }),
  crc: signed(181, 16, { scale: 2 ** -5 }),
  omega: signed(197, 8, { then: [211, 24], scale: 2 ** -31 }),
  omegaDot: signed(241, 24, { scale: 2 ** -43 }),
  iode: unsigned(271, 8),
  iDot: signed(279, 14, { scale: 2 ** -43 }),
});

export const pageHeader = layout({ dataId: unsigned(61, 2), pageId: unsigned(63, 6) });

/** IS-GPS-200 table 20-V. IDs 1 to 32 are the almanacs of those satellites. */
export const PAGE_ID = { dummy: 0, health1To24: 51, utc: 56, configuration: 63 } as const;

export const almanacPage = layout({
  e: unsigned(69, 16, { scale: 2 ** -21 }),
  toa: unsigned(91, 8, { scale: 4096 }),
  deltaI: signed(99, 16, { scale: 2 ** -19 }),
  omegaDot: signed(121, 16, { scale: 2 ** -38 }),
  health: unsigned(137, 8),
  sqrtA: unsigned(151, 24, { scale: 2 ** -11 }),
  omega0: signed(181, 24, { scale: 2 ** -23 }),
  omega: signed(211, 24, { scale: 2 ** -23 }),
  m0: signed(241, 24, { scale: 2 ** -23 }),
  af0: signed(271, 8, { then: [290, 3], scale: 2 ** -20 }),
  af1: signed(279, 11, { scale: 2 ** -38 }),
});

export const almanacReference = layout({ toa: unsigned(69, 8, { scale: 4096 }), almanacWeek: unsigned(77, 8) });

export const utcPage = layout({
  leapSeconds: signed(241, 8),
  leapWeek: unsigned(249, 8),
  leapDay: unsigned(257, 8),
  futureLeapSeconds: signed(271, 8),
});

function row(first: number, count: number, width: number): Field[] {
  return Array.from({ length: count }, (_, index) => unsigned(first + index * width, width));
}

/** Subframe 5 page 25: the health words of PRNs 1 to 24. */
export const HEALTH_1_TO_24: readonly Field[] = [91, 121, 151, 181, 211, 241].flatMap((first) => row(first, 4, 6));

/** Subframe 4 page 25: the health words of PRNs 25 to 32. */
export const HEALTH_25_TO_32: readonly Field[] = [...row(229, 1, 6), ...row(241, 4, 6), ...row(271, 3, 6)];

/** Subframe 4 page 25: for PRNs 1 to 32, the anti-spoof flag followed by the three-bit configuration code. */
export const LNAV_CONFIGURATION: readonly Field[] = [
  ...row(69, 4, 4),
  ...[91, 121, 151, 181].flatMap((first) => row(first, 6, 4)),
  ...row(211, 4, 4),
];

/** The page (1 to 25) of the subframe that ends at `tow`. Paging restarts each week (IS-GPS-200 20.3.4.1). */
export function pageNumber(tow: number): number {
  return (Math.floor(((tow + 604_794) % 604_800) / 30) % 25) + 1;
}

/** Whose almanac belongs on a page. A dummy page does not name its satellite. */
export function almanacPrnOfPage(subframe: number, page: number): number | undefined {
  if (subframe === 5) return page <= 24 ? page : undefined;
  if (subframe !== 4 || page < 2 || page === 6 || page > 10) return undefined;
  return page < 6 ? page + 23 : page + 22;
}

/** Default navigation data alternates from 1 in bits 61 to 298 as transmitted, and so fails parity (20.3.2). */
export function isLnavDefaultData(onAir: Bits): boolean {
  return alternates(onAir, 61, 238);
}

/** The value of every bit of words 3 to 10, as transmitted or as data, if they are all alike. */
export function lnavConstantValue(onAir: Bits, data: LnavData): 0 | 1 | undefined {
  const value = constantValue(data, 61, 24);
  if (value === undefined) return undefined;
  // Word 10 ends in two bits that only serve parity.
  const alike = (bits: Bits): boolean =>
    [91, 121, 151, 181, 211, 241, 271].every((first) => constantValue(bits, first, first === 271 ? 22 : 24) === value);
  return alike(data) || alike(onAir) ? value : undefined;
}

/** The pages that PRNs 33 to 63 send speak of PRNs 33 to 63: add this to each PRN in them (IS-GPS-200 40.3.3.5.1). */
export function pagePrnOffset(transmitter: number): number {
  return transmitter > 32 ? 32 : 0;
}
