import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { AccuracyView } from '#contract';
import { WEEK_SECONDS } from '#gps';
import type { Period } from '#health';
import { accuracyOf } from '#ranging';
import { Problem } from '#service';
import { countPreciseEpochs, inSnapshot, readSamples } from '#store';
import { toCsv } from '../csv.js';

/** A little over 100 days of a product with an epoch every 15 minutes. */
const MAX_EPOCHS = 10_000;

export class GetAccuracy extends Query<AccuracyView> {
  constructor(readonly period: Period) {
    super();
  }
}

@QueryHandler(GetAccuracy)
export class GetAccuracyHandler implements IQueryHandler<GetAccuracy> {
  constructor(private readonly database: DataSource) {}

  execute({ period: asked }: GetAccuracy): Promise<AccuracyView> {
    return inSnapshot(this.database, async (sql) => {
      const { count, last } = await countPreciseEpochs(sql, asked);
      const hasStart = Number.isFinite(asked.from);
      if (hasStart && count > MAX_EPOCHS) {
        const advice = `The period holds ${count} epochs of precise orbits, and the limit is ${MAX_EPOCHS}.`;
        throw Problem.badParameter('from', advice);
      }
      const period = hasStart || last === null ? asked : { from: last - WEEK_SECONDS + 1, to: asked.to };
      return accuracyOf(await readSamples(sql, period));
    });
  }
}

export function accuracyCsv({ satellites }: AccuracyView): string {
  const fields = [
    'prn',
    'svn',
    'block',
    'rms',
    'p95',
    'worst',
    'samples',
    'overTolerance',
    'noReference',
    'coarse',
  ] as const;
  return toCsv(
    fields,
    satellites.map((satellite) => fields.map((field) => satellite[field])),
  );
}
