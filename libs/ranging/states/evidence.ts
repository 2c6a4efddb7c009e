import type { GpsTime } from '#gps';
import type { Period } from '#health';
import type { Residual } from '../residuals/residuals.js';
import { isScattered } from '../residuals/scatter.js';
import type { StationEpoch } from '../residuals/station-epochs.js';

export interface TimedResidual extends Residual {
  readonly time: GpsTime;
  /** False while the station has a problem, and in an epoch in which many of its ranges are wrong. */
  readonly counts: boolean;
}

/** One satellite's residuals among a station's epochs of a period. `problems` are that station's. */
export function residualsBehind(
  prn: number,
  { from, to }: Period,
  epochs: Iterable<StationEpoch>,
  problems: readonly Period[],
): TimedResidual[] {
  const found: TimedResidual[] = [];
  for (const { time, residuals = [] } of epochs) {
    if (time >= to) break;
    const residual = time >= from && residuals.find((each) => each.prn === prn);
    if (!residual) continue;
    const counts = !isScattered(residuals) && !problems.some((problem) => problem.from <= time && time < problem.to);
    found.push({ ...residual, time, counts });
  }
  return found;
}
