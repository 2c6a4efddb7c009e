import { DAY_SECONDS, formatUtc, type GpsTime, HOUR_SECONDS } from '#gps';
import type { Fleet, Score, Vehicle } from '#health';
import { type ErrorFigures, Errors } from './errors.js';
import { errorScores, Faults } from './promises.js';
import type { Sample } from './samples.js';

export interface SatelliteAccuracy extends ErrorFigures {
  readonly prn: number;
  readonly svn?: number;
  readonly block?: string;
}

export interface Accuracy extends ErrorFigures {
  readonly compared: string;
  /** The first and the last epoch, in UTC. */
  readonly from: string | null;
  readonly to: string | null;
  /** The exposure behind the figures. */
  readonly satelliteHours: number;
  /** A PRN has one for each vehicle that had it, in time order. */
  readonly satellites: readonly SatelliteAccuracy[];
  /** The promises that precise orbits can speak to. */
  readonly scorecard: readonly Score[];
}

const COMPARED =
  'LNAV sets of healthy satellites against precise orbits and clocks, for L1/L2 P(Y). ' +
  'The limits of the SPS Performance Standard also cover C/A biases, which these figures leave out.';
/** No usual product has its epochs further apart. A longer step is a gap. */
const LONGEST_STEP_SECONDS = 900;

interface Row {
  readonly prn: number;
  readonly vehicle: Vehicle | undefined;
  readonly errors: Errors;
}

/** Sums up the epochs of a period of any length. */
export class AccuracyTally {
  private readonly all = new Errors();
  private readonly faults = new Faults();
  private readonly rows = new Map<string, Row>();
  /** By PRN. A vehicle is unhealthy for days around a change of its PRN, so it is looked up once a day. */
  private readonly current = new Map<number, { row: Row; until: GpsTime }>();
  private first: GpsTime | undefined;
  /** The newest epoch. It stands for the time to its nearer neighbour, so it is weighed once the next has come. */
  private last: { time: GpsTime; samples: readonly Sample[]; step: number } | undefined;

  constructor(private readonly fleet: Pick<Fleet, 'vehicleAt'>) {}

  /** Takes the samples of one epoch, each later than the one before. */
  add(samples: readonly Sample[]): void {
    if (samples.length === 0) return;
    const [{ time }] = samples;
    const step = Math.min(LONGEST_STEP_SECONDS, time - (this.last?.time ?? -Infinity));
    this.weighLast(step);
    this.first ??= time;
    this.last = { time, samples, step };
    for (const sample of samples) {
      this.all.add(sample);
      this.rowOf(sample).errors.add(sample);
    }
  }

  /** Nothing may be added afterwards. */
  finish(): Accuracy {
    const [from, to] = [this.first, this.last?.time].map((time) => (time === undefined ? null : formatUtc(time)));
    this.weighLast(LONGEST_STEP_SECONDS);
    const rows = [...this.rows.values()].sort((a, b) => a.prn - b.prn);
    const satellites = rows.map(({ prn, vehicle, errors }) => ({
      ...{ prn, ...(vehicle && { svn: vehicle.svn, block: vehicle.block ?? undefined }) },
      ...errors.figures(),
    }));
    const { satelliteHours } = this.faults;
    const scorecard = [...errorScores(rows, this.all, this.faults), ...this.faults.scores()];
    return { ...this.all.figures(), compared: COMPARED, from, to, satelliteHours, satellites, scorecard };
  }

  private weighLast(nextStep: number): void {
    if (this.last) this.faults.add(this.last.samples, Math.min(this.last.step, nextStep) / HOUR_SECONDS);
    this.last = undefined;
  }

  private rowOf({ prn, time }: Sample): Row {
    const known = this.current.get(prn);
    if (known && time < known.until) return known.row;
    const vehicle = this.fleet.vehicleAt(prn, time);
    const key = `${prn} ${vehicle?.svn}`;
    const row = this.rows.get(key) ?? { prn, vehicle, errors: new Errors() };
    this.rows.set(key, row);
    this.current.set(prn, { row, until: time + DAY_SECONDS });
    return row;
  }
}
