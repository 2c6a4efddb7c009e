import { Inject } from '@nestjs/common';
import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { Satellite, SatelliteState, SubjectDetail, SubjectState } from '#contract';
import { byCarrier, bySignal, CONFIGURATIONS, WEEK_SECONDS } from '#gps';
import { type Subject, SUBJECTS, viewAdvisory } from '#health';
import {
  type AskedMoment,
  Catalogue,
  inSnapshot,
  type Question,
  readAdvisories,
  readAlmanacClaims,
  readConfigurations,
  readConstellationAt,
  readIntervals,
  readMoment,
  readOrbits,
  type Sql,
  StationDirectory,
  storableTime,
} from '#store';
import { viewIntervals } from '../history/view-intervals.js';
import { API_SETTINGS, type ApiSettings } from '../options.js';
import { placeSatellite } from '../positions/place.js';
import { viewAlmanacs, viewNotices } from './second-opinions.js';

export class GetSatellite extends Query<Satellite> {
  constructor(
    readonly prn: number,
    readonly asked: Omit<Question, 'now'>,
  ) {
    super();
  }
}

@QueryHandler(GetSatellite)
export class GetSatelliteHandler implements IQueryHandler<GetSatellite> {
  constructor(
    private readonly database: DataSource,
    private readonly catalogue: Catalogue,
    private readonly stations: StationDirectory,
    @Inject(API_SETTINGS) private readonly settings: ApiSettings,
  ) {}

  execute({ prn, asked }: GetSatellite): Promise<Satellite> {
    return inSnapshot(this.database, async (sql) => {
      const moment = await readMoment(sql, { ...asked, now: Date.now() });
      const { at, knownAt } = moment;
      const { satellites, ...about } = await readConstellationAt(sql, this.catalogue, moment, [prn]);
      const configurations = await readConfigurations(sql, storableTime(at), knownAt);
      const code = configurations.find((span) => span.prn === prn)?.code ?? 0;
      const configuration = CONFIGURATIONS[code];
      return {
        ...about,
        simulated: this.settings.simulated,
        ...satellites[0],
        ...(await this.withEvidence(sql, satellites[0], moment)),
        position: placeSatellite((await readOrbits(sql, [prn], at, knownAt)).get(prn), at),
        configuration: configuration ? { code, block: configuration.block, signals: [...configuration.signals] } : null,
        almanacs: viewAlmanacs(
          prn,
          await readAlmanacClaims(sql, { prns: [prn], at, knownAt, seconds: WEEK_SECONDS, mostEach: 1 }),
          at,
        ),
        advisories: (await readAdvisories(sql, [prn], moment, this.stations)).map(viewAdvisory),
        notices: viewNotices(prn, (await this.catalogue.read(sql, knownAt)).chains, at),
      };
    });
  }

  private async withEvidence(
    sql: Sql,
    { prn, carriers, signals }: SatelliteState,
    { at, knownAt }: AskedMoment,
  ): Promise<Pick<Satellite, 'carriers' | 'signals'>> {
    const scopes = SUBJECTS.map((subject) => ({ prn, subject, from: Math.floor(at), to: Math.floor(at) + 1 }));
    const intervals = (await readIntervals(sql, scopes, { knownAt })).flat();
    const views = await viewIntervals(sql, this.stations, intervals);

    function detail<State extends SubjectState>(subject: Subject, state: State): State & SubjectDetail {
      // A verdict that the fail-safe rules have withdrawn rests on nothing.
      const isWithdrawn = state.reasons.some(({ code }) => code === 'not_observed');
      const view = isWithdrawn ? undefined : views[intervals.findIndex((each) => each.subject === subject)];
      const { stations = [], decidedBy = [], evidence = null } = view ?? {};
      return { ...state, stations, decidedBy, evidence };
    }
    return {
      carriers: byCarrier((carrier) => detail(`carrier:${carrier}`, carriers[carrier])),
      signals: bySignal((signal) => detail(`signal:${signal}`, signals[signal])),
    };
  }
}
