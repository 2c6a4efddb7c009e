import {
  CNAV2_CONFIGURATION,
  CNAV2_REDUCED_ALMANAC_OFFSETS,
  cnav2AlmanacReference,
  cnav2MidiAlmanac,
  cnav2PageHeader,
  cnav2ReducedAlmanac,
  cnav2Subframe2,
  cnav2UtcPage,
  type Frame,
  FRAME_SECONDS,
  sealCnav2,
  SUBFRAME_2_OFFSET,
  SUBFRAME_3_OFFSET,
  TOI,
  writeField,
} from '#gps';
import type { Almanac } from './almanac.js';
import type { Broadcast } from './broadcast.js';
import { DATA_SET_SECONDS } from './data-set.js';
import { ALTERNATING, fillBits } from './patterns.js';

/** Page 2 is sent with no offsets and no earth orientation in it. */
const PAGES = [1, 2, 1, 2, 1, 2, 1, 7];
const PAGES_WITH_ALMANAC = [1, 3, 4, 7];

export function encodeCnav2({ prn, time, dataSet, almanac, cnavAlmanac, faults }: Broadcast): Frame {
  const slot = time / FRAME_SECONDS.L1C - 1;
  const pages = cnavAlmanac ? PAGES_WITH_ALMANAC : PAGES;
  const page = pages[slot % pages.length];
  const bits = dataSet[0].slice();
  writeField(bits, TOI, (time % DATA_SET_SECONDS) / FRAME_SECONDS.L1C);
  if (faults.some(({ kind }) => kind === 'l1c_health_bit' || kind === 'outage')) {
    cnav2Subframe2.write(bits, { l1cHealth: 1 }, SUBFRAME_2_OFFSET);
  }
  cnav2PageHeader.write(bits, { prn, page }, SUBFRAME_3_OFFSET);
  writePage(bits, page, almanac, Math.floor(slot / pages.length));
  return { signal: 'L1C', bits: sealCnav2(bits), valid: true };
}

function writePage(bits: number[], page: number, almanac: Almanac, turn: number): void {
  if (page === 1) cnav2UtcPage.write(bits, almanac.utc, SUBFRAME_3_OFFSET);
  if (page === 3 || page === 4) cnav2AlmanacReference.write(bits, almanac.reference, SUBFRAME_3_OFFSET);
  if (page === 3) {
    const offsets = CNAV2_REDUCED_ALMANAC_OFFSETS.map((offset) => SUBFRAME_3_OFFSET + offset);
    const entries = almanac.batch(turn, offsets.length);
    entries.forEach((entry, index) => cnav2ReducedAlmanac.write(bits, entry, offsets[index]));
    const empty = offsets.length - entries.length;
    if (empty > 0) fillBits(bits, offsets[entries.length] + 9, empty * 33 - 8, ALTERNATING);
  }
  if (page === 4) for (const entry of almanac.batch(turn, 1)) cnav2MidiAlmanac.write(bits, entry, SUBFRAME_3_OFFSET);
  if (page === 7) {
    CNAV2_CONFIGURATION.forEach((field, index) =>
      writeField(bits, field, almanac.configuration(index + 1), SUBFRAME_3_OFFSET),
    );
  }
}
