import {
  almanacPage,
  almanacPrnOfPage,
  almanacReference,
  type Bits,
  checkFrame,
  type Frame,
  FRAME_BITS,
  frameFromLnavData,
  type GpsTime,
  HEALTH_1_TO_24,
  HEALTH_25_TO_32,
  LNAV_CONFIGURATION,
  lnavHeader,
  PAGE_ID,
  pageHeader,
  pageNumber,
  PREAMBLE,
  readField,
  subframe1,
  subframe3,
  towOf,
  utcPage,
  writeBits,
  writeField,
  zeroBits,
} from '#gps';
import type { Almanac } from './almanac.js';
import { type SatelliteFault, valueOf } from './faults.js';
import { ALTERNATING, constantPattern, fillBits, flipBit, WRONG_PREAMBLE } from './patterns.js';

/** The first bits of words 3 to 10. */
const DATA_WORDS = [61, 91, 121, 151, 181, 211, 241, 271];
const ANTI_SPOOF_ON = 8;

/** IS-GPS-200 table 20-V: the ID of each page of subframe 4. */
const SUBFRAME_4_IDS = [
  57, 25, 26, 27, 28, 57, 29, 30, 31, 32, 57, 62, 52, 53, 54, 57, 55, 56, 58, 59, 57, 60, 61, 62, 63,
];

/** The subframe, 1 to 5, that ends at `time`. */
export function subframeEndingAt(time: GpsTime): number {
  return ((time / 6 - 1) % 5) + 1;
}

/** Words 3 to 10 of the subframe 4 or 5 that ends at `time`. */
export function encodeLnavPage(almanac: Almanac, time: GpsTime): Bits {
  const subframe = subframeEndingAt(time);
  const page = pageNumber(towOf(time));
  const prn = almanacPrnOfPage(subframe, page);
  const satellite = almanac.listed.find((listed) => listed.prn === prn);
  const ownId = subframe === 4 ? SUBFRAME_4_IDS[page - 1] : PAGE_ID.health1To24;
  const pageId = prn === undefined ? ownId : (satellite?.prn ?? PAGE_ID.dummy);
  const data = zeroBits(FRAME_BITS.L1CA);
  if (satellite) {
    almanacPage.write(data, { ...almanac.elements(satellite), health: almanac.healthWord(pageId) ? 255 : 0 });
  } else if (pageId === PAGE_ID.health1To24) {
    almanacReference.write(data, almanac.reference);
    HEALTH_1_TO_24.forEach((field, index) => writeField(data, field, almanac.healthWord(index + 1)));
  } else if (pageId === PAGE_ID.configuration) {
    HEALTH_25_TO_32.forEach((field, index) => writeField(data, field, almanac.healthWord(index + 25)));
    LNAV_CONFIGURATION.forEach((field, index) => {
      const code = almanac.configuration(index + 1);
      writeField(data, field, code === 0 ? 0 : ANTI_SPOOF_ON + code);
    });
  } else if (pageId === PAGE_ID.utc) {
    utcPage.write(data, almanac.utc);
  } else {
    for (const first of DATA_WORDS) fillBits(data, first, 24, ALTERNATING);
  }
  pageHeader.write(data, { dataId: 1, pageId });
  return data;
}

/** Completes the subframe that ends at `time` from its words 3 to 10. */
export function encodeLnav(body: Bits, time: GpsTime, faults: readonly SatelliteFault[]): Frame {
  const subframe = subframeEndingAt(time);
  const data = body.slice();
  lnavHeader.write(data, { preamble: PREAMBLE, tow: towOf(time), antiSpoof: 1, subframe });
  for (const fault of faults) distortData(data, subframe, fault);
  const frame = frameFromLnavData(data);
  if (faults.length === 0) return frame;
  const onAir = frame.bits.slice();
  for (const fault of faults) distortOnAir(onAir, subframe, fault);
  return checkFrame('L1CA', onAir);
}

function distortData(data: number[], subframe: number, fault: SatelliteFault): void {
  const { kind } = fault;
  if (kind === 'alert_flag') lnavHeader.write(data, { alert: 1 });
  if (kind === 'bad_preamble') lnavHeader.write(data, { preamble: WRONG_PREAMBLE });
  if (kind === 'health_word' && subframe === 1) subframe1.write(data, { health: valueOf(fault) });
  if (kind === 'outage' && subframe === 1) subframe1.write(data, { health: 63 });
  // LNAV has no negative indices, and 15 also stands for CNAV's -16: no prediction.
  if (kind === 'ura_index' && subframe === 1) {
    subframe1.write(data, { uraIndex: valueOf(fault) === -16 ? 15 : Math.max(0, valueOf(fault)) });
  }
  if (kind === 'iode_iodc_mismatch' && subframe === 3) {
    subframe3.write(data, { iode: readField(data, subframe3.fields.iode) + 128 });
  }
  if (kind === 'constant_bits' && subframe <= 3) {
    for (const first of DATA_WORDS) fillBits(data, first, 24, constantPattern(valueOf(fault)));
  }
}

function distortOnAir(onAir: number[], subframe: number, { kind }: SatelliteFault): void {
  if (kind === 'parity_failure') for (const first of DATA_WORDS) flipBit(onAir, first + 10);
  if (kind === 'default_data' && subframe <= 3) {
    fillBits(onAir, 61, 238, ALTERNATING);
    writeBits(onAir, 299, 2, 0);
  }
}
