import type { Bits } from './bits.js';
import {
  clockAlmanacReference,
  cnavConstantValue,
  messageType12,
  midiAlmanac,
  REDUCED_ALMANAC_OFFSETS,
  reducedAlmanac,
} from './cnav.js';
import {
  CNAV2_REDUCED_ALMANAC_OFFSETS,
  cnav2AlmanacReference,
  cnav2MidiAlmanac,
  cnav2ReducedAlmanac,
  SUBFRAME_3_OFFSET,
  subframe3Passes,
} from './cnav2.js';
import { type Orbit, orbitFromBroadcast, REFERENCE_A, REFERENCE_OMEGA_DOT } from './ephemeris.js';
import { type Frame, hasPreamble } from './frame.js';
import { type Field, readField, type ValuesOf } from './layout.js';
import { lnavData } from './lnav-parity.js';
import {
  almanacPage,
  almanacPrnOfPage,
  HEALTH_1_TO_24,
  HEALTH_25_TO_32,
  lnavHeader,
  PAGE_ID,
  pageNumber,
  pagePrnOffset,
} from './lnav.js';
import { cnav2Page, cnavMessageType, lnavPageId } from './message-kind.js';
import { isPrn } from './signals.js';
import { type GpsTime, gpsTime, nearestWeek } from './time.js';

/** What one almanac says of one satellite. A field that the message does not carry is absent. */
export interface AlmanacEntry {
  readonly prn: number;
  /** The six-bit LNAV health word, or the eight bits of an almanac page. */
  readonly healthWord?: number;
  /** The three carrier bits of CNAV and CNAV-2: see HEALTH_BIT. */
  readonly carrierHealth?: number;
  /** A dummy page stands where this satellite's almanac belongs. */
  readonly dummy?: true;
  /** Good to some kilometres; from a reduced almanac, to some hundreds. */
  readonly orbit?: Orbit;
}

/** Almanacs send the inclination as a difference from this, in semicircles (IS-GPS-200 table 20-VI). */
export const REFERENCE_INCLINATION = 0.3;
/** A reduced almanac sends none, and this is assumed (table 30-VI). */
const REDUCED_DELTA_I = 0.0056;

const NO_ENTRIES: readonly AlmanacEntry[] = Object.freeze([]);

/** What a frame that ends at `time` says of other satellites. Most frames say nothing, and cost no allocation. */
export function almanacEntries(
  { signal, bits, valid }: Frame,
  time: GpsTime,
  transmitter = 1,
): readonly AlmanacEntry[] {
  if (!valid) return NO_ENTRIES;
  if (signal === 'L1CA') return withPrnOffset(lnavEntries(bits, time), pagePrnOffset(transmitter));
  return signal === 'L1C' ? cnav2Entries(bits, time) : cnavEntries(bits, time);
}

/** The PRNs of `almanacEntries`. The usual page names one, and its orbit need not be read for that. */
export function almanacPrns(frame: Frame, time: GpsTime, transmitter = 1): number[] {
  const id = frame.valid && frame.signal === 'L1CA' ? lnavPageId(frame.bits) : undefined;
  if (id && id <= 32 && hasPreamble(frame.bits)) return [id + pagePrnOffset(transmitter)].filter(isPrn);
  return almanacEntries(frame, time, transmitter).map(({ prn }) => prn);
}

function withPrnOffset(entries: readonly AlmanacEntry[], offset: number): readonly AlmanacEntry[] {
  if (offset === 0) return entries;
  return entries.map((entry) => ({ ...entry, prn: entry.prn + offset })).filter(({ prn }) => isPrn(prn));
}

function lnavEntries(onAir: Bits, time: GpsTime): readonly AlmanacEntry[] {
  const id = lnavPageId(onAir);
  if (id === undefined || !hasPreamble(onAir)) return NO_ENTRIES;
  if (id === PAGE_ID.health1To24) return healthWords(lnavData(onAir), HEALTH_1_TO_24, 1);
  if (id === PAGE_ID.configuration) return healthWords(lnavData(onAir), HEALTH_25_TO_32, 25);
  if (id > 32) return NO_ENTRIES;
  const data = lnavData(onAir);
  if (id === PAGE_ID.dummy) {
    const { subframe, tow } = lnavHeader.read(data);
    const prn = almanacPrnOfPage(subframe, pageNumber(tow));
    return prn === undefined ? NO_ENTRIES : [{ prn, dummy: true }];
  }
  const page = almanacPage.read(data);
  return [{ prn: id, healthWord: page.health, ...keplerian(page, page.toa, time) }];
}

function healthWords(data: Bits, fields: readonly Field[], firstPrn: number): AlmanacEntry[] {
  return fields.map((field, index) => ({ prn: firstPrn + index, healthWord: readField(data, field) }));
}

function cnavEntries(bits: Bits, time: GpsTime): readonly AlmanacEntry[] {
  const type = cnavMessageType(bits);
  if (type !== 12 && type !== 31 && type !== 37) return NO_ENTRIES;
  if (!hasPreamble(bits) || cnavConstantValue(bits) !== undefined) return NO_ENTRIES;
  const toa = referenceTime((type === 12 ? messageType12 : clockAlmanacReference).read(bits), time);
  if (type === 37) return midiEntries(midiAlmanac.read(bits), toa);
  const packets = REDUCED_ALMANAC_OFFSETS[type].map((offset) => reducedAlmanac.read(bits, offset));
  return reducedEntries(packets, toa);
}

function cnav2Entries(bits: Bits, time: GpsTime): readonly AlmanacEntry[] {
  const page = cnav2Page(bits);
  if ((page !== 3 && page !== 4) || !subframe3Passes(bits)) return NO_ENTRIES;
  const toa = referenceTime(cnav2AlmanacReference.read(bits, SUBFRAME_3_OFFSET), time);
  if (page === 4) return midiEntries(cnav2MidiAlmanac.read(bits, SUBFRAME_3_OFFSET), toa);
  const packets = CNAV2_REDUCED_ALMANAC_OFFSETS.map((offset) =>
    cnav2ReducedAlmanac.read(bits, SUBFRAME_3_OFFSET + offset),
  );
  return reducedEntries(packets, toa);
}

function referenceTime({ almanacWeek, toa }: ValuesOf<typeof messageType12>, time: GpsTime): GpsTime {
  return gpsTime(nearestWeek(almanacWeek, 13, time), toa);
}

function midiEntries(midi: ValuesOf<typeof midiAlmanac>, toa: GpsTime): readonly AlmanacEntry[] {
  return isPrn(midi.prn) ? [{ prn: midi.prn, carrierHealth: midi.health, ...keplerian(midi, toa, toa) }] : NO_ENTRIES;
}

/** Filler follows the first packet with a PRN of 0 (IS-GPS-200 30.3.3.4.6.1). */
function reducedEntries(packets: ValuesOf<typeof reducedAlmanac>[], toa: GpsTime): AlmanacEntry[] {
  const end = packets.findIndex(({ prn }) => prn === 0);
  return (end === -1 ? packets : packets.slice(0, end))
    .filter(({ prn }) => isPrn(prn))
    .map(({ prn, health, deltaA, omega0, phi0 }) => {
      const assumed = { i0: REFERENCE_INCLINATION + REDUCED_DELTA_I, omegaDot: REFERENCE_OMEGA_DOT };
      const orbit = orbitFromBroadcast({ toe: toa, a: REFERENCE_A + deltaA, omega0, m0: phi0, ...assumed }, toa);
      return { prn, carrierHealth: health, orbit };
    });
}

/** An entry for an empty place may be all zeros, which is no orbit. */
function keplerian(
  values: Omit<ValuesOf<typeof midiAlmanac>, 'prn'>,
  toa: number,
  near: GpsTime,
): Pick<AlmanacEntry, 'orbit'> {
  const { sqrtA, deltaI, e, m0, omega, omega0, omegaDot } = values;
  if (sqrtA === 0) return {};
  const elements = { toe: toa, a: sqrtA ** 2, i0: REFERENCE_INCLINATION + deltaI, e, m0, omega, omega0, omegaDot };
  return { orbit: orbitFromBroadcast(elements, near) };
}
