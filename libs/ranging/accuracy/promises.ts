import { satelliteName } from '#gps';
import { inWords, judgeRate, NEARLY_A_DAY_HOURS, outcomeOf, type Score, shortfall, type Standard } from '#health';
import { type Errors, isOverTolerance } from './errors.js';
import type { Sample } from './samples.js';

// The promises of the SPS Performance Standard that precise orbits can speak to.

const ERROR = { table: '3.4-1', bound: 'at_most', unit: 'metres', exposureUnit: 'satellite-hours' } as const;
const CHANCE = { bound: 'at_most', unit: 'probability', exposureUnit: 'satellite-hours' } as const;

const EACH: Standard = {
  id: 'range_error_each',
  promise: '95% range error of the worst satellite',
  limit: 7,
  ...ERROR,
};
const ALL: Standard = { id: 'range_error_all', promise: '95% range error over all satellites', limit: 2, ...ERROR };
export const FAULT_RATE: Standard = {
  ...{ id: 'faults', table: '3.5-1', limit: 1e-5, ...CHANCE },
  promise: 'A fault with no alert in an hour, by precise orbits',
};
const PSAT: Standard = {
  ...{ id: 'psat', table: '3.5-5', limit: 1e-5, ...CHANCE },
  promise: 'Psat: a satellite is in such a fault',
};
const PCONST: Standard = {
  ...{ id: 'pconst', table: '3.5-5', limit: 1e-8, ...CHANCE, exposureUnit: 'hours' },
  promise: 'Pconst: two or more are at once',
};

const NO_PRODUCT = 'It takes precise orbits (SP3), and the LNAV sets of five healthy satellites at their times.';
/** Fewer samples have no 95% figure of their own: it is their largest. */
const LEAST_SAMPLES = 20;

/** Runs of epochs in which something holds, and their length. */
class Runs {
  count = 0;
  hours = 0;
  private readonly running = new Set<number>();

  add(key: number, holds: boolean, hours: number): void {
    if (!holds) return void this.running.delete(key);
    if (!this.running.has(key)) this.count++;
    this.running.add(key);
    this.hours += hours;
  }
}

/** Counts the times that healthy satellites were over tolerance, and those at which nobody can say. */
export class Faults {
  /** Of the samples that have a reference, and of the epochs that have any. */
  satelliteHours = 0;
  hours = 0;
  private readonly single = { over: new Runs(), unknown: new Runs() };
  private readonly multiple = { over: new Runs(), unknown: new Runs() };

  /** One epoch, which stands for so many hours. */
  add(samples: readonly Sample[], hours: number): void {
    let [over, unknown] = [0, 0];
    for (const sample of samples) {
      const isOver = isOverTolerance(sample);
      // An epoch with no reference does not end a fault.
      if (sample.error) this.single.over.add(sample.prn, isOver, hours);
      this.single.unknown.add(sample.prn, !sample.error, hours);
      if (isOver) over++;
      if (!sample.error) unknown++;
    }
    this.satelliteHours += (samples.length - unknown) * hours;
    if (unknown < samples.length) this.hours += hours;
    this.multiple.over.add(0, over >= 2, hours);
    this.multiple.unknown.add(0, over < 2 && over + unknown >= 2, hours);
  }

  scores(): Score[] {
    const { single, multiple, satelliteHours, hours } = this;
    return [
      chanceScore(FAULT_RATE, single, satelliteHours, 'count'),
      chanceScore(PSAT, single, satelliteHours, 'hours'),
      chanceScore(PCONST, multiple, hours, 'hours'),
    ];
  }
}

/** For a share of time, each hour that is begun counts as one event, since the standard has a fault last an hour. */
function chanceScore(
  standard: Standard,
  { over, unknown }: { readonly over: Runs; readonly unknown: Runs },
  exposure: number,
  by: 'count' | 'hours',
): Score {
  const { limit, exposureUnit } = standard;
  const measured = exposure > 0 ? over[by] / exposure : null;
  const judged = judgeRate({ events: Math.ceil(over[by]), doubtful: Math.ceil(unknown[by]), exposure }, limit);
  const outcome = judged === 'missed' && over[by] <= limit * exposure ? 'not_shown' : judged;
  const inAll = ({ count, hours }: Runs): string => (count > 0 ? ` (${inWords(hours, 'hour')})` : '');
  const gaps = unknown.count > 0 ? `, and ${inWords(unknown.count, 'gap')} in the reference${inAll(unknown)}` : '';
  const note = `${inWords(over.count, 'fault')}${inAll(over)}${gaps}.${shortfall(outcome, limit, exposureUnit)}`;
  const counts = { events: over.count, doubtful: unknown.count };
  return { ...standard, measured, exposure, ...counts, outcome, note: exposure > 0 ? note : NO_PRODUCT };
}

export function errorScores(
  satellites: readonly { readonly prn: number; readonly errors: Errors }[],
  all: Errors,
  { satelliteHours: exposure, hours }: Faults,
): Score[] {
  const score = (standard: Standard, parts: readonly Errors[], whose: string): Score => {
    const found = parts.map((errors) => ({ ...errors.figures(), ...errors.p95Bounds() }));
    const isLong = hours >= NEARLY_A_DAY_HOURS;
    const outcome = outcomeOf(
      isLong && found.every(({ most }) => most <= standard.limit),
      isLong && found.some(({ least, samples }) => least > standard.limit && samples >= LEAST_SAMPLES),
    );
    const lack = isLong ? ' Some satellite has too few epochs with a reference.' : ' It takes a day of precise orbits.';
    return {
      ...{ ...standard, exposure, events: null, doubtful: null, outcome },
      measured: exposure > 0 ? Math.max(...found.map(({ p95 }) => p95 ?? 0)) : null,
      note:
        exposure > 0 ? `${whose}On L1/L2 P(Y), without C/A biases.${outcome === 'not_shown' ? lack : ''}` : NO_PRODUCT,
    };
  };
  const ranked = satellites.map(({ prn, errors }) => ({ prn, p95: errors.figures().p95 ?? 0 }));
  const worst = ranked.sort((a, b) => b.p95 - a.p95).at(0);
  const each = satellites.map(({ errors }) => errors);
  return [score(EACH, each, worst ? `${satelliteName(worst.prn)}. ` : ''), score(ALL, [all], '')];
}
