import { expect, test } from 'vitest';
import * as gps from '#gps';
import { readField, signed, unsigned, writeField, zeroBits } from '#gps';

function positions(...groups) {
  return groups
    .flatMap((group) => (Array.isArray(group) ? group : Object.values(group.fields)))
    .flatMap(({ parts }) => parts.flatMap(([first, length]) => span(first, first + length - 1)))
    .sort((a, b) => a - b);
}

function span(first, last) {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

const packets = (packet, offsets) =>
  offsets.flatMap((offset) =>
    Object.values(packet.fields).map(({ parts: [[first, length]] }) => unsigned(first + offset, length)),
  );

/** Words 3 to 10 less their parity, and less the two bits that only serve it. */
const LNAV_DATA = span(61, 292).filter((position) => (position - 1) % 30 < 24);
const { cnavHeader, clockMessage, clockAlmanacReference, cnav2PageHeader, cnav2AlmanacReference, pageHeader } = gps;

// prettier-ignore
test.each([
  ['subframe 2', [gps.subframe2], LNAV_DATA],
  ['subframe 3', [gps.subframe3], LNAV_DATA],
  ['an almanac page', [pageHeader, gps.almanacPage], LNAV_DATA],
  ['subframe 5 page 25', [pageHeader, gps.almanacReference, gps.HEALTH_1_TO_24], LNAV_DATA.filter((bit) => bit < 271)],
  ['subframe 4 page 25', [pageHeader, gps.LNAV_CONFIGURATION, gps.HEALTH_25_TO_32], LNAV_DATA.filter((bit) => bit < 289 && bit !== 227 && bit !== 228)],
  ['type 10', [cnavHeader, gps.messageType10], span(1, 273)],
  ['type 11', [cnavHeader, gps.messageType11], span(1, 269)],
  ['type 12', [cnavHeader, gps.messageType12, packets(gps.reducedAlmanac, gps.REDUCED_ALMANAC_OFFSETS[12])], span(1, 276)],
  ['type 31', [cnavHeader, clockMessage, clockAlmanacReference, packets(gps.reducedAlmanac, gps.REDUCED_ALMANAC_OFFSETS[31])], span(1, 272)],
  ['type 37', [cnavHeader, clockMessage, clockAlmanacReference, gps.midiAlmanac], span(1, 276)],
  ['CNAV-2 subframe 2', [gps.cnav2Subframe2], [...span(1, 526), ...span(566, 574)]],
  ['CNAV-2 page 3', [cnav2PageHeader, cnav2AlmanacReference, packets(gps.cnav2ReducedAlmanac, gps.CNAV2_REDUCED_ALMANAC_OFFSETS)], span(1, 233)],
  ['CNAV-2 page 4', [cnav2PageHeader, cnav2AlmanacReference, gps.cnav2MidiAlmanac], span(1, 165)],
  ['CNAV-2 page 7', [cnav2PageHeader, gps.CNAV2_CONFIGURATION], span(1, 203)],
])('the fields of %s fill their figure with no gap or overlap', (_name, groups, expected) => {
  expect(positions(...groups)).toEqual(expected);
});

test('a field that is split across words keeps its sign and scale at both ends of its range', () => {
  const field = signed(107, 8, { then: [121, 24], scale: 2 ** -31 });
  for (const value of [-1, -(2 ** -31), 0, 0.25, 1 - 2 ** -31]) {
    const bits = zeroBits(300);
    writeField(bits, field, value);
    expect(readField(bits, field)).toBe(value);
  }
});

test('writing rounds to the scale and wraps at the width', () => {
  const bits = zeroBits(60);
  writeField(bits, unsigned(25, 10), 2400);
  writeField(bits, signed(1, 8, { scale: 1 / 128 }), 1.501, 40);
  expect(readField(bits, unsigned(25, 10))).toBe(352);
  expect(readField(bits, signed(41, 8, { scale: 1 / 128 }))).toBe(-0.5);
});
