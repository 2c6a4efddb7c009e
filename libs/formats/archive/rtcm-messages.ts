import { type Bits, flag, layout, signed, unsigned, writeBits, zeroBits } from '#gps';

export const EPHEMERIS_BYTES = 61;

/** RTCM 10403 message 1019. Scales are those of LNAV. */
export const gpsEphemeris = layout({
  prn: unsigned(13, 6),
  week: unsigned(19, 10),
  uraIndex: unsigned(29, 4),
  iDot: signed(35, 14, { scale: 2 ** -43 }),
  toc: unsigned(57, 16, { scale: 16 }),
  af2: signed(73, 8, { scale: 2 ** -55 }),
  af1: signed(81, 16, { scale: 2 ** -43 }),
  af0: signed(97, 22, { scale: 2 ** -31 }),
  iodc: unsigned(119, 10),
  crs: signed(129, 16, { scale: 2 ** -5 }),
  deltaN: signed(145, 16, { scale: 2 ** -43 }),
  m0: signed(161, 32, { scale: 2 ** -31 }),
  cuc: signed(193, 16, { scale: 2 ** -29 }),
  e: unsigned(209, 32, { scale: 2 ** -33 }),
  cus: signed(241, 16, { scale: 2 ** -29 }),
  sqrtA: unsigned(257, 32, { scale: 2 ** -19 }),
  toe: unsigned(289, 16, { scale: 16 }),
  cic: signed(305, 16, { scale: 2 ** -29 }),
  omega0: signed(321, 32, { scale: 2 ** -31 }),
  cis: signed(353, 16, { scale: 2 ** -29 }),
  i0: signed(369, 32, { scale: 2 ** -31 }),
  crc: signed(401, 16, { scale: 2 ** -5 }),
  omega: signed(417, 32, { scale: 2 ** -31 }),
  omegaDot: signed(449, 24, { scale: 2 ** -43 }),
  tgd: signed(473, 8, { scale: 2 ** -31 }),
  health: unsigned(481, 6),
  fitFlag: flag(488),
});

export const POSITION_BYTES = 19;

/** Message 1005, with which 1006 begins. Metres. */
export const stationPosition = layout({
  virtual: flag(34),
  x: signed(35, 38, { scale: 1e-4 }),
  y: signed(75, 38, { scale: 1e-4 }),
  z: signed(115, 38, { scale: 1e-4 }),
});

export function payloadBits(bytes: Uint8Array, start: number, length: number): Bits {
  const bits = zeroBits(length * 8);
  for (let index = 0; index < length; index++) writeBits(bits, index * 8 + 1, 8, bytes[start + index]);
  return bits;
}
