import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { Availability, ReportedOutage } from '#contract';
import { type Carrier, DAY_SECONDS, HOUR_SECONDS, WEEK_SECONDS } from '#gps';
import {
  carrierAvailability,
  declaredOutages,
  healthyCounts,
  type Outage,
  type Period,
  secondsByStatus,
  sharesOf,
} from '#health';
import { Problem } from '#service';
import { Catalogue, MAX_REPORT_INTERVALS, readCarrierHistories, type Selection } from '#store';
import { viewDeclared } from '../notices/view-declared.js';
import { viewPeriod } from '../view-period.js';
import { reportPeriod } from './report-period.js';

const STEPS = [60, 300, 900, HOUR_SECONDS, 6 * HOUR_SECONDS, DAY_SECONDS, WEEK_SECONDS];
const DEFAULT_MOST_STEPS = 400;
const MAX_STEPS = 10_000;

export interface ReportRequest extends Selection, Partial<Period> {
  readonly step?: number;
}

export class GetAvailability extends Query<Availability> {
  constructor(readonly request: ReportRequest) {
    super();
  }
}

@QueryHandler(GetAvailability)
export class GetAvailabilityHandler implements IQueryHandler<GetAvailability> {
  constructor(
    private readonly database: DataSource,
    private readonly catalogue: Catalogue,
  ) {}

  async execute({ request }: GetAvailability): Promise<Availability> {
    const period = await reportPeriod(this.database, request);
    const step = stepOf(period, request.step);
    const histories = await readCarrierHistories(this.database, request, period);
    if (!histories) {
      const cause = `The period holds more than ${MAX_REPORT_INTERVALS} intervals.`;
      throw new Problem(413, `${cause} Shorten it, or give prn or carrier.`);
    }
    const { chains } = await this.catalogue.read(this.database);
    const satellites = histories.map((history) => {
      const { outages, unconfirmedAlarms, ...figures } = carrierAvailability(history, period, chains);
      const events = { outages: outages.map(viewOutage), unconfirmedAlarms: unconfirmedAlarms.map(viewOutage) };
      return { prn: history.prn, carrier: history.carrier, ...figures, ...events };
    });
    const healthy = request.carriers.flatMap((carrier) => {
      const own = histories.filter((history) => history.carrier === carrier);
      return healthyCounts(own, period, step).map((count) => ({ carrier, ...count, ...viewPeriod(count) }));
    });
    const constellation = request.carriers.map((carrier) => figuresOf(carrier, satellites));
    const declared = declaredOutages(chains, period)
      .filter(({ prn }) => request.prns?.includes(prn) ?? true)
      .map((outage) => {
        const history = histories.find(({ prn }) => prn === outage.prn) ?? { intervals: [] };
        return { ...viewDeclared(outage), seconds: secondsByStatus(history, outage.within) };
      });
    return { ...viewPeriod(period), step, constellation, satellites, declared, healthy };
  }
}

function stepOf({ from, to }: Period, asked: number | undefined): number {
  const step = asked ?? STEPS.find((each) => (to - from) / each <= DEFAULT_MOST_STEPS) ?? WEEK_SECONDS;
  const least = Math.ceil((to - from) / MAX_STEPS);
  if (step < least) throw Problem.badParameter('step', `It must be at least ${least} seconds for so long a period.`);
  return step;
}

function figuresOf(carrier: Carrier, satellites: Availability['satellites']): Availability['constellation'][number] {
  const rows = satellites.filter((row) => row.carrier === carrier);
  const outages = rows.flatMap((row) => row.outages);
  return {
    carrier,
    ...sharesOf(rows),
    satellites: rows.filter(({ coverage }) => coverage).length,
    outages: outages.length,
    outageSeconds: outages.reduce((sum, { seconds }) => sum + seconds, 0),
  };
}

function viewOutage(outage: Outage): ReportedOutage {
  return { ...outage, ...viewPeriod(outage), causes: [...outage.causes] };
}
