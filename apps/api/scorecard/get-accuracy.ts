import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { AccuracyView } from '#contract';
import { WEEK_SECONDS } from '#gps';
import type { Period } from '#health';
import { AccuracyTally } from '#ranging';
import { Catalogue, readLastPreciseEpoch, readSamples } from '#store';

export class GetAccuracy extends Query<AccuracyView> {
  constructor(
    readonly period: Period,
    /** Ends the work, which takes seconds for each year. */
    readonly abandoned: AbortSignal,
  ) {
    super();
  }
}

@QueryHandler(GetAccuracy)
export class GetAccuracyHandler implements IQueryHandler<GetAccuracy> {
  constructor(
    private readonly database: DataSource,
    private readonly catalogue: Catalogue,
  ) {}

  /** It takes no snapshot, which would keep a connection from other requests for as long as it runs. */
  async execute({ period: asked, abandoned }: GetAccuracy): Promise<AccuracyView> {
    const last = Number.isFinite(asked.from) ? null : await readLastPreciseEpoch(this.database, asked);
    const period = last === null ? asked : { from: last - WEEK_SECONDS + 1, to: asked.to };
    const tally = new AccuracyTally((await this.catalogue.read(this.database)).fleet);
    for await (const samples of readSamples(this.database, period)) {
      abandoned.throwIfAborted();
      tally.add(samples);
    }
    return tally.finish();
  }
}
