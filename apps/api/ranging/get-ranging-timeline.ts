import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { RangingTimeline } from '#contract';
import { DAY_SECONDS, EVERY_PRN, fromUnixMs } from '#gps';
import type { Period, Status } from '#health';
import { RANGING_STATES, type RangingState } from '#ranging';
import { inSnapshot, readRangingRuns } from '#store';
import { BandWriter, Legend } from '../timeline/bands.js';
import { resolutionOf } from '../timeline/resolution.js';
import { viewPeriod } from '../view-period.js';

/** The states rank as these statuses do, so their bands are merged in the same way. */
const RANKED_AS: Readonly<Record<RangingState, Status>> = {
  nominal: 'healthy',
  suspect: 'marginal',
  faulted: 'unhealthy',
  not_monitored: 'unknown',
};

export class GetRangingTimeline extends Query<RangingTimeline> {
  constructor(readonly filter: Partial<Period> & { readonly resolution?: number; readonly prn?: number }) {
    super();
  }
}

@QueryHandler(GetRangingTimeline)
export class GetRangingTimelineHandler implements IQueryHandler<GetRangingTimeline> {
  constructor(private readonly database: DataSource) {}

  execute({ filter }: GetRangingTimeline): Promise<RangingTimeline> {
    // A state is stored with the time that it would run out, which is no claim about the future.
    const horizon = Math.floor(fromUnixMs(Date.now())) + 1;
    const to = Math.ceil(filter.to ?? (filter.from === undefined ? horizon : filter.from + DAY_SECONDS));
    const period = { from: Math.floor(filter.from ?? to - DAY_SECONDS), to };
    const resolution = resolutionOf(period, filter.resolution);
    return inSnapshot(this.database, async (sql) => {
      const legend = new Legend();
      const writers = new Map<number, BandWriter>();
      for (const { prn, state, from, to } of await readRangingRuns(
        sql,
        filter.prn ? [filter.prn] : EVERY_PRN,
        period,
      )) {
        const writer = writers.get(prn) ?? new BandWriter(period, resolution, legend);
        writers.set(prn, writer);
        const kind = { status: RANKED_AS[state], basis: 'observed', confirmed: true, preOperational: false } as const;
        writer.add({ from, to: Math.min(to, horizon) }, kind);
      }
      const rows = [...writers].map(([prn, writer]) => ({ prn, bands: writer.finish() }));
      const kinds = legend.kinds.map(({ status, partial }) => ({
        state: RANGING_STATES.find((state) => RANKED_AS[state] === status) ?? 'not_monitored',
        partial,
      }));
      return { ...viewPeriod(period), resolution, kinds, rows: rows.filter(({ bands }) => bands.length > 0) };
    });
  }
}
