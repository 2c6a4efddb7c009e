import { createRangeWriter } from '#simulator';
import { readBytes } from '../../gps/recordings.testkit.js';
import { HIGHEST, simulated, SITES, START } from '../ranging.testkit.js';

export const [PRN] = HIGHEST;
export const DARK = START + 150;

const all = simulated({ stations: SITES.slice(0, 4) }, 900);
const records = readBytes(createRangeWriter('rtcm')(all.filter(({ station }) => station === 'a')), 'navigation').filter(
  ({ type }) => type === 'record',
);

/** Stations that send pseudoranges and no frames, with the records of a navigation file. */
export function network(names: string) {
  return [...records, ...all.filter(({ type, station }) => type !== 'frame' && names.includes(station))];
}

/** The frames of the satellite at a station that sends nothing else. */
export function framesOf(name: string, when: (time: number) => boolean) {
  return all.filter(
    ({ type, station, prn, time }) => type === 'frame' && station === name && prn === PRN && when(time),
  );
}

/** Takes a satellite out of each epoch of which `isLost(epoch, prn)` says so. */
export function losing(inputs, isLost) {
  return inputs.map((input) =>
    input.type === 'epoch'
      ? { ...input, satellites: input.satellites.filter(({ prn }) => !isLost(input, prn)) }
      : input,
  );
}

/** `lostAt` is, by station, when it stops measuring the satellite. */
export function dark(inputs, lostAt = {}, until = Infinity) {
  return losing(inputs, ({ station, time }, prn) => prn === PRN && time >= (lostAt[station] ?? DARK) && time < until);
}
