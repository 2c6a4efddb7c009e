import { formatUtc, fromUnixMs, type GpsTime, type Signal, SIGNALS } from '#gps';
import {
  advisoriesOf,
  type AdvisoryView,
  Assessment,
  type Evidence,
  type HistoryItem,
  type Profile,
  viewAdvisory,
  viewHistory,
} from '#health';
import {
  type Accuracy,
  advisoryOfStep,
  RangingAssessment,
  type RangingIntervalView,
  type RangingStationView,
  viewRanging,
  viewRangingStation,
} from '#ranging';
import { type InputReport, readInputs } from './inputs.js';

export interface AssessOptions {
  readonly station?: string;
  readonly date?: GpsTime;
  readonly profile?: Profile;
}

/** What `assess --json` prints. */
export interface AssessReport {
  /** GPS frames read, duplicates and failed ones included. */
  readonly frames: Record<Signal, number>;
  readonly history: readonly HistoryItem[];
  /** The newest frame or record that was judged. */
  readonly latest: string | null;
  /** Frames dated after the present, which are not judged. */
  readonly futureFrames: number;
  readonly advisories: readonly AdvisoryView[];
  /** Empty without pseudoranges. */
  readonly ranging: readonly RangingIntervalView[];
  /** The stations that gave pseudoranges. */
  readonly rangingStations: readonly RangingStationView[];
  /** Given precise orbits. */
  readonly accuracy?: Accuracy;
  readonly inputs: readonly InputReport[];
}

export async function assess(
  files: readonly string[],
  options: AssessOptions,
  onRead?: (inputs: readonly InputReport[]) => void,
): Promise<AssessReport> {
  const now = fromUnixMs(Date.now());
  const [assessment, ranges] = [new Assessment({ profile: options.profile, now }), new RangingAssessment(now)];
  const reading = { ...options, ranging: ranges.add.bind(ranges), isOffline: true };
  const take = (evidence: readonly Evidence[]): void => {
    assessment.add(evidence);
    ranges.observe(evidence);
  };
  const inputs = await readInputs(files, reading, take, take);
  onRead?.(inputs);
  const { health: result, intervals, stations, steps, accuracy } = ranges.finish(assessment.finish());
  const { latest, futureFrames } = result;
  const frames = { L1CA: 0, L1C: 0, L2C: 0, L5: 0 };
  for (const input of inputs) for (const signal of SIGNALS) frames[signal] += input.frames[signal];
  return {
    frames,
    history: viewHistory(result),
    latest: latest === undefined ? null : formatUtc(latest),
    futureFrames,
    advisories: [...advisoriesOf(result), ...steps.map(advisoryOfStep)]
      .sort((a, b) => a.prn - b.prn || a.from - b.from)
      .map(viewAdvisory),
    ranging: intervals.map(viewRanging),
    rangingStations: stations.map(viewRangingStation),
    accuracy,
    inputs,
  };
}
