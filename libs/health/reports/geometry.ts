import {
  DAY_SECONDS,
  type Ecef,
  type GpsTime,
  HOUR_SECONDS,
  PDOP_LIMIT,
  pdopAt,
  type Viewpoint,
  viewpointAt,
} from '#gps';
import { firstWhere } from '../model/periods.js';
import type { Period } from '../model/verdict.js';
import { BASELINE_SATELLITES, hasVerdict } from './census.js';
import type { CarrierHistory } from './outage-runs.js';
import { outcomeOf, type Score, type Standard } from './score.js';

const SHARED = { table: '3.8-1', bound: 'at_least', unit: 'share', exposureUnit: 'hours' } as const;
const GLOBAL: Standard = { id: 'pdop_global', promise: 'PDOP of 6 or less, over the globe', limit: 0.98, ...SHARED };
const WORST_SITE: Standard = {
  id: 'pdop_site',
  promise: 'PDOP of 6 or less, at the worst site',
  limit: 0.88,
  ...SHARED,
};

const STEP_SECONDS = 900;
const STEPS_A_DAY = DAY_SECONDS / STEP_SECONDS;
/** About 10° apart. */
const SITES = 400;
/** With this many accounted for, poor geometry is the constellation's, and no gap in what is known. A PRN or two is spare. */
export const WHOLE_CONSTELLATION = 30;

/** The satellites at one step of time. */
export interface Roll {
  readonly time: GpsTime;
  readonly healthy: readonly number[];
  /** How many are known not to be. */
  readonly others: number;
}

/** The steps of a stretch of time at which enough satellites have a verdict for geometry to say anything. */
export function rollsOf(histories: readonly CarrierHistory[], { from, to }: Period): Roll[] {
  const rolls: Roll[] = [];
  // In the middle of each quarter of an hour, since a day of GPS time and one of UTC differ at their edges.
  const first = (Math.ceil(from / STEP_SECONDS - 0.5) + 0.5) * STEP_SECONDS;
  for (let time = first; time < to; time += STEP_SECONDS) {
    const known = histories.flatMap(({ prn, intervals }) => {
      const interval = intervals.at(firstWhere(intervals, (each) => each.to > time));
      return interval && interval.from <= time && hasVerdict(interval) ? { prn, status: interval.status } : [];
    });
    const healthy = known.filter(({ status }) => status === 'healthy').map(({ prn }) => prn);
    if (known.length >= BASELINE_SATELLITES) rolls.push({ time, healthy, others: known.length - healthy.length });
  }
  return rolls;
}

interface Step {
  readonly time: GpsTime;
  /** The sites with a PDOP over the limit. */
  readonly poor: readonly number[];
  readonly isWhole: boolean;
}

/** The share of time with a good PDOP: over the globe, and at the worst site. */
type Shares = readonly [global: number, site: number];

/** Measures the PDOP that healthy satellites give. The promise is of any 24 hours, so the worst of those counts. */
export class Geometry {
  private readonly sites = evenlySpread(SITES);
  private steps = 0;
  /** The last steps, up to a day of them with no gap, and how many of those were poor at each site. */
  private recent: Step[] = [];
  private readonly poorSteps = new Array<number>(SITES).fill(0);
  /** The worst of any whole day; of those in which every satellite was accounted for; and of the longest run short of one. */
  private worst: Shares | undefined;
  private surelyWorst: Shares | undefined;
  private partial: { length: number; shares: Shares } | undefined;

  /** In time order. `placeOf` gives undefined for a satellite whose orbit is not known. */
  add({ time, healthy, others }: Roll, placeOf: (prn: number) => Ecef | undefined): void {
    const satellites = healthy.map(placeOf).filter((place) => place !== undefined);
    const known = satellites.length + others;
    if (known < BASELINE_SATELLITES) return;
    if (this.recent.at(-1)?.time !== time - STEP_SECONDS) {
      this.recent = [];
      this.poorSteps.fill(0);
    }
    const poor: number[] = [];
    for (let site = 0; site < SITES; site++) if (pdopAt(this.sites[site], satellites) > PDOP_LIMIT) poor.push(site);
    this.steps++;
    this.recent.push({ time, poor, isWhole: known >= WHOLE_CONSTELLATION });
    for (const site of poor) this.poorSteps[site]++;
    if (this.recent.length > STEPS_A_DAY) for (const site of this.recent.shift()?.poor ?? []) this.poorSteps[site]--;
    this.weigh();
  }

  scores(): Score[] {
    const { worst, surelyWorst, partial } = this;
    const exposure = (this.steps * STEP_SECONDS) / HOUR_SECONDS;
    return [GLOBAL, WORST_SITE].map((standard, index): Score => {
      const outcome = outcomeOf((worst?.[index] ?? 0) >= standard.limit, (surelyWorst?.[index] ?? 1) < standard.limit);
      const measured = (worst ?? partial?.shares)?.[index] ?? null;
      const note = !worst
        ? `It takes 24 hours on end with the health and the orbits of ${BASELINE_SATELLITES} satellites.`
        : outcome === 'not_shown'
          ? 'In the worst 24 hours. Satellites of which nothing was known may have made up for it.'
          : 'In the worst 24 hours, with the satellites known to be healthy.';
      return { ...standard, measured, exposure, events: null, doubtful: null, outcome, note };
    });
  }

  private weigh(): void {
    const { length } = this.recent;
    const poor = this.recent.reduce((sum, step) => sum + step.poor.length, 0);
    const shares: Shares = [1 - poor / SITES / length, 1 - Math.max(...this.poorSteps) / length];
    if (length < STEPS_A_DAY) {
      if (length > (this.partial?.length ?? 0)) this.partial = { length, shares };
      return;
    }
    this.worst = lower(shares, this.worst);
    if (this.recent.every(({ isWhole }) => isWhole)) this.surelyWorst = lower(shares, this.surelyWorst);
  }
}

function lower(a: Shares, b: Shares = a): Shares {
  return [Math.min(a[0], b[0]), Math.min(a[1], b[1])];
}

/** A Fibonacci lattice, in which each point stands for the same area. */
function evenlySpread(count: number): Viewpoint[] {
  const goldenAngle = 180 * (3 - Math.sqrt(5));
  return Array.from({ length: count }, (_, index) =>
    viewpointAt((Math.asin((2 * index + 1) / count - 1) * 180) / Math.PI, (index * goldenAngle) % 360),
  );
}
