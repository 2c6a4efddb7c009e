import { HOUR_SECONDS } from '#gps';
import { type CarrierHistory, firstWhere, inWords, judgeRate, type Period, type Score, type Standard } from '#health';
import type { RangingInterval } from '../states/vote.js';
import { FAULT_RATE } from './promises.js';

const STANDARD: Standard = {
  ...FAULT_RATE,
  id: 'faults_measured',
  promise: "A fault with no alert in an hour, by the stations' ranges",
};

type Run = Pick<RangingInterval, 'prn' | 'from' | 'to' | 'state'>;

/** Counts the faults that range monitoring saw while a satellite was healthy. It needs no precise orbits. */
export class MeasuredFaults {
  private seconds = 0;
  private readonly counts = { faulted: 0, suspect: 0 };
  /** By PRN: the worst state since it was last nominal. Setting and rising again does not make two faults of one. */
  private readonly alarms = new Map<number, 'suspect' | 'faulted'>();

  /** Takes the histories of one carrier and the runs in time order, a stretch of time after another. */
  add(histories: readonly CarrierHistory[], runs: readonly Run[], stretch: Period): void {
    const intervalsOf = new Map(histories.map(({ prn, intervals }) => [prn, intervals]));
    for (const { prn, state, from, to } of runs) {
      if (state === 'not_monitored') continue;
      const within = { from: Math.max(from, stretch.from), to: Math.min(to, stretch.to) };
      const seconds = healthySeconds(intervalsOf.get(prn) ?? [], within);
      this.seconds += seconds;
      const before = this.alarms.get(prn);
      if (state === 'nominal') this.alarms.delete(prn);
      else if (seconds > 0 && before !== 'faulted' && before !== state) {
        if (before) this.counts[before]--;
        this.counts[state]++;
        this.alarms.set(prn, state);
      }
    }
  }

  score(): Score {
    const count = { events: this.counts.faulted, doubtful: this.counts.suspect, exposure: this.seconds / HOUR_SECONDS };
    const found = `${inWords(count.events)} faulted and ${inWords(count.doubtful)} only suspect.`;
    return {
      ...{ ...STANDARD, ...count },
      measured: count.exposure > 0 ? count.events / count.exposure : null,
      outcome: judgeRate(count, STANDARD.limit) === 'missed' ? 'missed' : 'not_shown',
      note:
        count.exposure > 0
          ? `${found} Stations miss a fault just over the tolerance, so this can show only a miss.`
          : 'It takes pseudoranges from stations of known position.',
    };
  }
}

function healthySeconds(intervals: CarrierHistory['intervals'], { from, to }: Period): number {
  let seconds = 0;
  for (let index = firstWhere(intervals, (each) => each.to > from); intervals[index]?.from < to; index++) {
    const interval = intervals[index];
    if (interval.status === 'healthy') seconds += Math.min(to, interval.to) - Math.max(from, interval.from);
  }
  return seconds;
}
