import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { Residuals } from '#contract';
import { fromUnixMs, HOUR_SECONDS } from '#gps';
import type { Period } from '#health';
import { viewResidual } from '#ranging';
import { Problem } from '#service';
import { inSnapshot, readResiduals } from '#store';
import { toCsv } from '../csv.js';
import { periodOf } from '../parameters.js';
import { viewPeriod } from '../view-period.js';

const USUAL_SECONDS = HOUR_SECONDS / 2;
/** Residuals are worked out again for each request. */
const MAX_HOURS = 2;

export class GetResiduals extends Query<Residuals> {
  constructor(
    readonly prn: number,
    readonly request: Partial<Period> & { readonly station?: string; readonly limit: number },
  ) {
    super();
  }
}

@QueryHandler(GetResiduals)
export class GetResidualsHandler implements IQueryHandler<GetResiduals> {
  constructor(private readonly database: DataSource) {}

  async execute({ prn, request }: GetResiduals): Promise<Residuals> {
    const to =
      request.to ?? (request.from === undefined ? Math.ceil(fromUnixMs(Date.now())) : request.from + USUAL_SECONDS);
    const period = periodOf({ from: request.from ?? to - USUAL_SECONDS, to });
    if (period.to - period.from > MAX_HOURS * HOUR_SECONDS) {
      throw Problem.badParameter('to', `It must be at most ${MAX_HOURS} hours after \`from\`.`);
    }
    const { stations, measuring } = await inSnapshot(this.database, (sql) => readResiduals(sql, prn, period, request));
    return {
      ...{ prn, ...viewPeriod(period), measuring },
      stations: stations.map(({ station, residuals }) => ({
        station,
        residuals: residuals.map(viewResidual),
      })),
    };
  }
}

export function residualsCsv({ prn, stations }: Residuals): string {
  const fields = ['time', 'metres', 'tolerance', 'limit', 'combination', 'counts'] as const;
  const rows = stations.flatMap(({ station, residuals }) =>
    residuals.map((residual) => [prn, station, ...fields.map((field) => residual[field])]),
  );
  return toCsv(['prn', 'station', ...fields], rows);
}
