import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { Timeline } from '#contract';
import { CARRIERS, DAY_SECONDS, EVERY_PRN, type GpsTime } from '#gps';
import {
  carrierOfSubject,
  classifyOutage,
  HOLD_SECONDS,
  type Period,
  type Subject,
  SUBJECTS,
  viewSubject,
} from '#health';
import {
  Catalogue,
  inSnapshot,
  readExtent,
  readLastIntervals,
  readMoment,
  readSpans,
  type Scope,
  type Sql,
} from '#store';
import { viewPeriod } from '../view-period.js';
import { BandWriter, Legend } from './bands.js';
import { resolutionOf } from './resolution.js';

const CARRIER_SUBJECTS = CARRIERS.map((carrier): Subject => `carrier:${carrier}`);

export class GetTimeline extends Query<Timeline> {
  constructor(readonly filter: Partial<Period> & { readonly resolution?: number; readonly prn?: number }) {
    super();
  }
}

@QueryHandler(GetTimeline)
export class GetTimelineHandler implements IQueryHandler<GetTimeline> {
  constructor(
    private readonly database: DataSource,
    private readonly catalogue: Catalogue,
  ) {}

  execute({ filter }: GetTimeline): Promise<Timeline> {
    return inSnapshot(this.database, async (sql) => {
      const { at: now, latest } = await readMoment(sql, { at: 'now', now: Date.now() });
      // A verdict is stored with the time that it would run out, which is no claim about the future.
      const horizon = now + 1;
      const extent = latest === null ? undefined : await readExtent(sql, Math.min(latest + HOLD_SECONDS, horizon));
      const period = choosePeriod(filter, extent ?? { from: horizon - DAY_SECONDS, to: horizon });
      const resolution = resolutionOf(period, filter.resolution);

      const [prns, subjects] = filter.prn ? [[filter.prn], SUBJECTS] : [EVERY_PRN, CARRIER_SUBJECTS];
      const scopes = prns.flatMap((prn) => subjects.map((subject) => ({ prn, subject, ...period })));
      const legend = new Legend();
      const writers = scopes.map(() => new BandWriter(period, resolution, legend));
      await this.fill(sql, scopes, writers, horizon);
      const rows = scopes.map(({ prn, subject }, index) => ({
        prn,
        ...viewSubject(subject),
        bands: writers[index].finish(),
      }));
      return {
        ...viewPeriod(period),
        resolution,
        extent: extent ? viewPeriod(extent) : null,
        kinds: legend.kinds,
        rows: rows.filter(({ bands }) => bands.length > 0),
      };
    });
  }

  private async fill(
    sql: Sql,
    scopes: readonly Scope[],
    writers: readonly BandWriter[],
    horizon: GpsTime,
  ): Promise<void> {
    const { chains } = await this.catalogue.read(sql);
    const ownChains = scopes.map(({ prn }) => chains.filter((chain) => chain.prn === prn));
    const starts = scopes.map((scope) => ({ ...scope, at: scope.from }));
    const lastHealthy = (await readLastIntervals(sql, starts, { healthyOnly: true })).map((interval) => interval?.to);
    // Only L5 can be pre-operational.
    const onL5 = starts.filter(({ subject }) => carrierOfSubject(subject) === 'L5');
    const found = await readLastIntervals(sql, onL5, { healthyOnly: true, confirmedOnly: true });
    const confirmedHealthy = starts.map((start) => found[onL5.indexOf(start)] !== undefined);

    for await (const spans of readSpans(sql, scopes)) {
      for (const span of spans) {
        const { scope: index, status, basis, confirmed } = span;
        const { prn, subject } = scopes[index];
        if (status === 'healthy') lastHealthy[index] = span.to;
        if (status === 'healthy' && confirmed) confirmedHealthy[index] = true;
        const outage =
          status === 'unhealthy'
            ? classifyOutage(
                {
                  ...span,
                  prn,
                  carrier: carrierOfSubject(subject),
                  lastHealthy: lastHealthy[index],
                  confirmedHealthy: confirmedHealthy[index],
                },
                ownChains[index],
              )
            : undefined;
        const kind = { status, basis, confirmed, preOperational: outage?.kind === 'pre_operational' };
        writers[index].add({ from: span.from, to: Math.min(span.to, horizon) }, kind);
      }
    }
  }
}

/** In whole seconds. A missing end is that of the stored history, or else a day from the other. */
function choosePeriod(asked: Partial<Period>, stored: Period): Period {
  const to = asked.to ?? (stored.to > (asked.from ?? -Infinity) ? stored.to : Number(asked.from) + DAY_SECONDS);
  const from = asked.from ?? (stored.from < to ? stored.from : to - DAY_SECONDS);
  return { from: Math.floor(from), to: Math.ceil(to) };
}
