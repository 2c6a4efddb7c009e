import { gpsTime } from '#gps';
import { Assessment } from '#health';
import { byStation, createWriter, Simulation } from '#simulator';
import { readBytes } from '../gps/recordings.testkit.js';

/** An odd hour, so that no routine cutover is near. */
export const START = gpsTime(2400, 3600);

/** The observations as the real readers give them back from one file for each station. */
function throughFiles(observations, format) {
  return [...byStation(observations)].flatMap(([station, own]) => readBytes(createWriter(format)(own), station));
}

export function judge(scenario, seconds, format?) {
  const simulation = new Simulation({ start: START, l5Operational: true, ...scenario });
  const assessment = new Assessment();
  const end = simulation.time + seconds;
  if (format) assessment.add(throughFiles(simulation.advanceTo(end), format));
  else for (const batch of simulation.batchesTo(end, 600)) assessment.add(batch);
  return assessment.finish();
}

export function troubles({ intervals }, kind = 'signal') {
  return intervals
    .filter(({ subject, status }) => subject.startsWith(kind) && (status === 'unhealthy' || status === 'marginal'))
    .map(({ prn, subject, status, reasons, from, to }) => ({
      what: `${prn} ${subject.split(':')[1]} ${status} ${reasons.map(({ code }) => code).join('+')}`,
      from,
      to,
    }));
}
