import type { RangedObservation, SimulatedObservation } from '../receiver.js';
import { writeFrameLines } from './frame-lines.js';
import { writeSbf } from './sbf.js';
import { UbxWriter } from './ubx.js';

/** `lines` are frame lines, the only one of these that names its stations. */
export const OUTPUT_FORMATS = ['lines', 'ubx', 'sbf'] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];

/** Turns the next observations of one stream into its next bytes. */
export type Writer = (observations: readonly SimulatedObservation[]) => Uint8Array;

/** A UBX or SBF stream is one receiver's, so use a writer for each station. */
export function createWriter(format: OutputFormat): Writer {
  if (format !== 'ubx') return format === 'sbf' ? writeSbf : writeFrameLines;
  const writer = new UbxWriter();
  return (observations) => writer.write(observations);
}

/** Each station's observations, in their order. */
export function byStation<Each extends RangedObservation = SimulatedObservation>(
  observations: readonly Each[],
): Map<string, Each[]> {
  const groups = new Map<string, Each[]>();
  for (const observation of observations) {
    const group = groups.get(observation.station);
    if (group) group.push(observation);
    else groups.set(observation.station, [observation]);
  }
  return groups;
}
