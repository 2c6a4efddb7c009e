import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { Scorecard } from '#contract';
import { DAY_SECONDS, type Ecef, EVERY_PRN } from '#gps';
import {
  type CarrierHistory,
  Census,
  Geometry,
  Interruptions,
  noticeScore,
  type Period,
  rollsOf,
  splitPeriod,
} from '#health';
import { MeasuredFaults } from '#ranging';
import {
  Catalogue,
  readCarrierHistories,
  readObservedPeriod,
  readOrbits,
  readRangingRuns,
  type Selection,
} from '#store';
import { reportPeriod } from '../availability/report-period.js';
import { orbitPosition } from '../positions/place.js';
import { viewPeriod } from '../view-period.js';
import { GetAccuracy } from './get-accuracy.js';

/** The promises are about L1 C/A. */
const L1: Selection = { carriers: ['L1'] };
/** History is read in stretches, so that memory does not grow with the period. */
const STRETCH_SECONDS = 32 * DAY_SECONDS;

export class GetScorecard extends Query<Scorecard> {
  constructor(
    readonly period: Partial<Period>,
    /** Ends the work, which takes seconds for each year. */
    readonly abandoned: AbortSignal,
  ) {
    super();
  }
}

@QueryHandler(GetScorecard)
export class GetScorecardHandler implements IQueryHandler<GetScorecard> {
  constructor(
    private readonly database: DataSource,
    private readonly catalogue: Catalogue,
    private readonly queries: QueryBus,
  ) {}

  async execute({ period: asked, abandoned }: GetScorecard): Promise<Scorecard> {
    const { database } = this;
    const period = await reportPeriod(database, { ...L1, ...asked });
    const { chains } = await this.catalogue.read(database);
    const { scorecard, ...accuracy } = await this.queries.execute(new GetAccuracy(period, abandoned));

    const [faults, interruptions] = [new MeasuredFaults(), new Interruptions(chains)];
    const [census, geometry] = [new Census(), new Geometry()];
    const observed = (await readObservedPeriod(database, L1, period.to)) ?? { from: period.to, to: period.to };
    const held = { from: Math.max(period.from, observed.from), to: Math.min(period.to, observed.to) };
    for await (const { stretch, histories } of this.stretchesOf(held, STRETCH_SECONDS)) {
      abandoned.throwIfAborted();
      faults.add(histories, await readRangingRuns(database, EVERY_PRN, stretch), stretch);
      interruptions.add(histories, stretch);
      census.add(histories, stretch);
      for (const day of splitPeriod(stretch, DAY_SECONDS)) {
        abandoned.throwIfAborted();
        await this.survey(geometry, histories, day);
      }
    }
    const fromHistory = [faults.score(), interruptions.score(), noticeScore(chains, period), census.score()];
    const scores = [...scorecard, ...fromHistory, ...geometry.scores()].sort((a, b) => a.table.localeCompare(b.table));
    return { ...viewPeriod(period), scores, accuracy };
  }

  private async *stretchesOf(
    period: Period,
    seconds: number,
  ): AsyncGenerator<{ stretch: Period; histories: CarrierHistory[] }> {
    for (const stretch of period.from < period.to ? splitPeriod(period, seconds) : []) {
      const histories = await readCarrierHistories(this.database, L1, stretch);
      if (!histories) yield* this.stretchesOf(stretch, Math.ceil(seconds / 4));
      else if (histories.length > 0) yield { stretch, histories };
    }
  }

  /** An orbit of any time of the day places a satellite well enough for its direction. */
  private async survey(geometry: Geometry, histories: readonly CarrierHistory[], day: Period): Promise<void> {
    const rolls = rollsOf(histories, day);
    if (rolls.length === 0) return;
    const prns = [...new Set(rolls.flatMap(({ healthy }) => healthy))];
    const orbits = await readOrbits(this.database, prns, (rolls[0].time + rolls[rolls.length - 1].time) / 2);
    // A satellite that was first heard later in the day.
    const missing = prns.filter((prn) => !orbits.has(prn));
    for (const [prn, orbit] of await readOrbits(this.database, missing, day.to)) orbits.set(prn, orbit);
    for (const roll of rolls) geometry.add(roll, (prn): Ecef | undefined => orbitPosition(orbits.get(prn), roll.time));
  }
}
