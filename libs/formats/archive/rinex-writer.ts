import {
  type Bits,
  type Clock,
  ephemerisOf,
  formatUtc,
  fromGpsCalendar,
  type GpsTime,
  gpsTime,
  hasPreamble,
  HOUR_SECONDS,
  lnavData,
  lnavFit,
  lnavFitHours,
  lnavHeader,
  satelliteName,
  subframe1,
  subframe2,
  subframe3,
  towOf,
  uraMetres,
  weekOf,
} from '#gps';
import type { RecordRead } from '#health';
import { couldBeSentAt, isGpsOrbit } from './fit.js';

interface LnavSet extends Pick<RecordRead, 'prn' | 'time' | 'fitEnd' | 'health' | 'uraIndices' | 'orbit' | 'tgd'> {
  readonly clock: Clock;
  readonly iode?: number;
  readonly iodc?: number;
  readonly l2Codes?: number;
}

/** Subframes further apart than this may be of two sets that share an issue of data. */
const SET_SECONDS = 300;
/** What RINEX writes for URA index 15. */
const NO_ACCURACY_METRES = 8192;
const FIELD_WIDTH = 19;

/** RINEX 3.04 navigation data, which holds LNAV alone. Each method returns text, which is empty if nothing is new. */
export class RinexWriter {
  private readonly subframes = new Map<number, ({ bits: Bits; time: GpsTime } | undefined)[]>();
  private readonly lastWritten = new Map<number, string>();

  header(now: GpsTime): string {
    const made = formatUtc(now).slice(0, 19).replace(/[-:]/g, '').replace('T', ' ');
    return [
      ['     3.04', 'N: GNSS NAV DATA', 'G: GPS', 'RINEX VERSION / TYPE'],
      ['navhealth', '', `${made} UTC`, 'PGM / RUN BY / DATE'],
      ['', '', '', 'END OF HEADER'],
    ]
      .map((cells) => `${cells.map((cell) => cell.padEnd(20)).join('')}\n`)
      .join('');
  }

  /** Zeros in place of a missing clock would put a user hundreds of kilometres out, so such a record is left out. */
  record(record: RecordRead): string {
    const { message, clock, issue } = record;
    if (message !== 'LNAV' || !clock) return '';
    return this.write({ ...record, clock, iodc: issue, iode: issue === undefined ? undefined : issue & 255 });
  }

  /** Takes a satellite's valid L1 C/A subframes in time order. */
  subframe(prn: number, bits: Bits, time: GpsTime): string {
    const { subframe } = lnavHeader.read(lnavData(bits));
    if (!hasPreamble(bits) || subframe < 1 || subframe > 3) return '';
    const held = this.subframes.get(prn) ?? [];
    this.subframes.set(prn, held);
    held[subframe - 1] = { bits, time };
    const recent = held.flatMap((each) => (each && time - each.time <= SET_SECONDS ? [each] : []));
    const set = recent.length === 3 && setOf(prn, recent);
    return set ? this.write(set) : '';
  }

  private write(set: LnavSet): string {
    const { prn, orbit, iode, health, uraIndices } = set;
    const gist = [orbit.toe, iode, health, uraIndices].join();
    if (this.lastWritten.get(prn) === gist) return '';
    this.lastWritten.set(prn, gist);
    return linesOf(set);
  }
}

function setOf(prn: number, subframes: readonly { bits: Bits; time: GpsTime }[]): LnavSet | undefined {
  const frames = subframes.map(({ bits }) => bits);
  const [first, second, third] = frames.map(lnavData);
  const [{ iodc, health, uraIndex, tgd, l2Codes }, { iode, fitInterval }] = [
    subframe1.read(first),
    subframe2.read(second),
  ];
  if (iode !== (iodc & 255) || iode !== subframe3.read(third).iode) return undefined;
  const [{ time }] = subframes;
  const { orbit, clock } = ephemerisOf('L1CA', frames, time);
  const fit = lnavFit(orbit.toe, lnavFitHours(fitInterval, iodc));
  if (!isGpsOrbit(orbit) || !couldBeSentAt(time, fit)) return undefined;
  return { prn, time, fitEnd: fit.to, health, uraIndices: [uraIndex], orbit, clock, tgd, iode, iodc, l2Codes };
}

function linesOf({ prn, time, fitEnd, health, uraIndices, orbit, clock, tgd, iode, iodc, l2Codes }: LnavSet): string {
  const week = weekOf(orbit.toe);
  const fitHours = Math.max(4, Math.round((2 * (fitEnd - orbit.toe)) / HOUR_SECONDS));
  // The epoch is a calendar time on the GPS scale, with no leap seconds.
  const epoch = new Date((clock.toc - fromGpsCalendar(1970, 1, 1, 0)) * 1000).toISOString().slice(0, 19);
  return [
    [clock.af0, clock.af1, clock.af2],
    [iode, orbit.crs, orbit.deltaN, orbit.m0],
    [orbit.cuc, orbit.e, orbit.cus, Math.sqrt(orbit.a)],
    [towOf(orbit.toe), orbit.cic, orbit.omega0, orbit.cis],
    [orbit.i0, orbit.crc, orbit.omega, orbit.omegaDot],
    [orbit.iDot, l2Codes, week, undefined],
    [uraIndices.length > 0 ? (uraMetres(uraIndices[0]) ?? NO_ACCURACY_METRES) : undefined, health, tgd, iodc],
    [time - gpsTime(week, 0), fitHours],
  ]
    .map((fields, index) => {
      const start = index === 0 ? `${satelliteName(prn)} ${epoch.replace(/[-T:]/g, ' ')}` : '    ';
      return `${start}${fields.map(field).join('')}\n`;
    })
    .join('');
}

/** What is not known is blank. */
function field(value: number | undefined): string {
  const text = (value !== undefined && Math.abs(value) < 1e-99 ? 0 : value)?.toExponential(12) ?? '';
  return text.replace(/e([+-])(\d+)$/, (_, sign, digits) => `E${sign}${digits.padStart(2, '0')}`).padStart(FIELD_WIDTH);
}
