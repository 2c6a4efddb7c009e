import { type GpsTime, HOUR_SECONDS, LAST_USUAL_PRN } from '#gps';
import type { Period } from '../model/verdict.js';
import type { CarrierHistory, CarrierInterval } from './outage-runs.js';
import { inWords, NEARLY_A_DAY_HOURS, outcomeOf, type Score, type Standard } from './score.js';

const OPERATIONAL: Standard = {
  id: 'satellites',
  table: '3.7-3',
  promise: 'Time with 24 operational satellites',
  ...{ bound: 'at_least', limit: 0.95, unit: 'share', exposureUnit: 'hours' },
};

export const BASELINE_SATELLITES = 24;

export function hasVerdict({ status }: Pick<CarrierInterval, 'status'>): boolean {
  return status === 'healthy' || status === 'marginal' || status === 'unhealthy';
}

/**
 * Measures how long there were 24 operational satellites. A healthy one surely is, and an untrackable one surely is not.
 * Any other may be, so a network that sees only part of the sky shows nothing either way.
 */
export class Census {
  private readonly seconds = { enough: 0, tooFew: 0, open: 0 };

  /** Takes the histories of one carrier, a stretch of time after another. */
  add(histories: readonly CarrierHistory[], stretch: Period): void {
    const changes: { time: GpsTime; by: number; interval: CarrierInterval }[] = [];
    for (const interval of histories.flatMap(({ intervals }) => intervals).filter(hasVerdict)) {
      const [from, to] = [Math.max(interval.from, stretch.from), Math.min(interval.to, stretch.to)];
      if (from < to) changes.push({ time: from, by: 1, interval }, { time: to, by: -1, interval });
    }
    // A usual PRN of which nothing is known may be operational.
    const possible = LAST_USUAL_PRN + histories.filter(({ prn }) => prn > LAST_USUAL_PRN).length;
    let [since, seen, healthy, dark] = [stretch.from, 0, 0, 0];
    for (const { time, by, interval } of changes.sort((a, b) => a.time - b.time)) {
      const kind =
        healthy >= BASELINE_SATELLITES ? 'enough' : possible - dark < BASELINE_SATELLITES ? 'tooFew' : 'open';
      if (seen > 0) this.seconds[kind] += time - since;
      since = time;
      seen += by;
      if (interval.status === 'healthy') healthy += by;
      if (interval.codes.includes('untrackable')) dark += by;
    }
  }

  score(): Score {
    const { enough, tooFew, open } = this.seconds;
    const all = enough + tooFew + open;
    const exposure = all / HOUR_SECONDS;
    const isLong = exposure >= NEARLY_A_DAY_HOURS;
    const hours = (seconds: number): string => inWords(seconds / HOUR_SECONDS, 'hour');
    const notes = [
      all === 0 ? 'Nothing was observed.' : `24 or more were known to be healthy for ${hours(enough)}.`,
      open > 0 && `For ${hours(open)} fewer were, and the rest may have been operational.`,
      tooFew > 0 && `For ${hours(tooFew)} too many were untrackable.`,
      all > 0 && !isLong && 'It takes a day.',
    ];
    return {
      ...{ ...OPERATIONAL, exposure, events: null, doubtful: null },
      measured: enough + tooFew > 0 ? enough / all : null,
      outcome: outcomeOf(
        isLong && enough / all >= OPERATIONAL.limit,
        isLong && (enough + open) / all < OPERATIONAL.limit,
      ),
      note: notes.filter(Boolean).join(' '),
    };
  }
}
