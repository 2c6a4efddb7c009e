import type { StationProblem } from '#contract';
import { type Outcome, OUTCOMES } from '#health';
import { type Counts, LATE_SECONDS } from '#store';

/** Fewer than this may be one bad minute of a station that has just started. */
const LEAST_FRAMES = 10;

interface Symptom {
  readonly code: StationProblem['code'];
  readonly outcome: Outcome;
  /** The least share of the station's frames. */
  readonly share: number;
  readonly meaning: string;
}

// A frame that fails for every station that sent it is no symptom: that may be the satellite's fault.
const SYMPTOMS: readonly Symptom[] = [
  {
    code: 'outvoted',
    outcome: 'outvoted',
    share: 0.02,
    meaning: 'passed their check but differ from what other stations received',
  },
  {
    code: 'noisy',
    outcome: 'failed_locally',
    share: 0.05,
    meaning: 'failed their check while another station had them intact',
  },
  { code: 'wrong_prn', outcome: 'wrong_prn', share: 0.02, meaning: 'were filed under a PRN that is not their own' },
  {
    code: 'wrong_time',
    outcome: 'wrong_time',
    share: 0.02,
    meaning: 'bore a time that is not their own, or has not come yet',
  },
];

/** `latency` is in seconds. */
export function stationProblems(recent: Counts, latency: number | null): StationProblem[] {
  const total = OUTCOMES.reduce((all, outcome) => all + recent[outcome], 0);
  const problems = SYMPTOMS.filter(
    ({ outcome, share }) => recent[outcome] >= Math.max(LEAST_FRAMES, share * total),
  ).map(({ code, outcome, meaning }): StationProblem => {
    const percent = Math.round((100 * recent[outcome]) / total);
    return { code, detail: `${recent[outcome]} of its last ${total} frames (${percent}%) ${meaning}.` };
  });
  if (latency === null || latency <= LATE_SECONDS) return problems;
  const detail = `Its newest frame arrived ${Math.round(latency)} s after it was sent: its link is slow, or its clock is behind.`;
  return [...problems, { code: 'late', detail }];
}
