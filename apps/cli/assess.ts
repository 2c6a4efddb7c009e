import { formatUtc, fromUnixMs, type GpsTime, type Signal, SIGNALS } from '#gps';
import {
  advisoriesOf,
  type AdvisoryView,
  Assessment,
  type HistoryItem,
  type Profile,
  viewAdvisory,
  viewHistory,
} from '#health';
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
  readonly inputs: readonly InputReport[];
}

export async function assess(files: readonly string[], options: AssessOptions): Promise<AssessReport> {
  const assessment = new Assessment({ profile: options.profile, now: fromUnixMs(Date.now()) });
  const inputs = await readInputs(files, options, (observations) => assessment.add(observations));
  const result = assessment.finish();
  const { latest, futureFrames } = result;
  const frames = { L1CA: 0, L1C: 0, L2C: 0, L5: 0 };
  for (const input of inputs) for (const signal of SIGNALS) frames[signal] += input.frames[signal];
  return {
    frames,
    history: viewHistory(result),
    latest: latest === undefined ? null : formatUtc(latest),
    futureFrames,
    advisories: advisoriesOf(result).map(viewAdvisory),
    inputs,
  };
}
