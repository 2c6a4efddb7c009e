import { gpsTime, type GpsTime } from '#gps';
import type { Assignment } from '#health';
import type { AntennaRead } from '../model/inputs.js';

/** A release such as IGS14_2178 is named after the GPS week in which it was made. */
const RELEASE_WEEK = /_(\d{4})$/;

/** What ANTEX files say of vehicles. A file is at least as new as its release, and as its last entry. */
export function assignmentsOf(antennas: readonly AntennaRead[]): Assignment[] {
  const made = new Map<string, GpsTime>();
  const fileOf = ({ station, model }: AntennaRead): string => `${model} ${station}`;
  for (const antenna of antennas) {
    const released = gpsTime(Number(RELEASE_WEEK.exec(antenna.model ?? '')?.[1] ?? 0), 0);
    made.set(fileOf(antenna), Math.max(made.get(fileOf(antenna)) ?? released, antenna.from));
  }
  return antennas.map((antenna) => {
    const { prn, svn, block, from, to } = antenna;
    return { prn, svn, block: blockName(block), from, to, asOf: made.get(fileOf(antenna)) ?? from };
  });
}

/** ANTEX tells two antennas of block IIR apart, and calls block III by its first series. */
function blockName(written: string): string {
  return written.replace(/^IIR-[AB]$/, 'IIR').replace(/^IIIA$/, 'III');
}
