import { type GpsTime, nearestWeek, towOf } from '#gps';
import type { ReceiverSet } from './ephemerides.js';
import { fieldTable } from './field-table.js';

/** GPSNav from byte 14, as the mosaic-X5 reference guide has it. Angles are in semicircles, and weeks have ten bits. */
export const gpsNav = fieldTable({
  prn: 'u1', reserved: 'u1', weekNumber: 'u2', l2Codes: 'u1', uraIndex: 'u1', health: 'u1', l2DataFlag: 'u1',
  iodc: 'u2', iode2: 'u1', iode3: 'u1', fitFlag: 'u1', reserved2: 'u1',
  tgd: 'f4', toc: 'u4', af2: 'f4', af1: 'f4', af0: 'f4',
  crs: 'f4', deltaN: 'f4', m0: 'f8', cuc: 'f4', e: 'f8', cus: 'f4', sqrtA: 'f8', toe: 'u4',
  cic: 'f4', omega0: 'f8', cis: 'f4', i0: 'f8', crc: 'f4', omega: 'f8', omegaDot: 'f4', iDot: 'f4',
  tocWeek: 'u2', toeWeek: 'u2',
}); // prettier-ignore

/** The block's stamp is the end of the last subframe that went into it. */
export function setOfGpsNav(values: ReturnType<typeof gpsNav.fromBytes>, stamp: GpsTime | undefined): ReceiverSet {
  if (stamp === undefined) return { ...values, week: values.toeWeek };
  return { ...values, week: nearestWeek(values.toeWeek % 1024, 10, stamp), sentAt: towOf(stamp) };
}
