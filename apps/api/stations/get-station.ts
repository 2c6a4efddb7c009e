import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { StationDetail } from '#contract';
import { formatUtc } from '#gps';
import { Roster } from '#health';
import { Problem } from '#service';
import { inSnapshot, type Question, readDecisions, readHours, readStations, underNewestNames } from '#store';
import { viewStationDecisions } from '../management/views.js';
import { viewStations } from './view-stations.js';

export class GetStation extends Query<StationDetail> {
  constructor(
    readonly name: string,
    readonly at?: Question['at'],
  ) {
    super();
  }
}

@QueryHandler(GetStation)
export class GetStationHandler implements IQueryHandler<GetStation> {
  constructor(private readonly database: DataSource) {}

  execute({ name, at }: GetStation): Promise<StationDetail> {
    return inSnapshot(this.database, async (sql) => {
      const decisions = await readDecisions(sql);
      const roster = new Roster(decisions);
      const entry = roster.entryOf(name);
      const heard = await readStations(sql, { names: entry.names });
      // An old name keeps answering for what was sent under it.
      const own = heard.filter((station) => station.name === name);
      const found = entry.name !== name && own.length > 0 ? own : underNewestNames(heard, roster);
      if (found.length === 0) throw new Problem(404, `No station called "${name}" has been heard.`);
      const [station] = await viewStations(sql, found, roster, at);
      const hours = await readHours(sql, found[0].number);
      return {
        ...station,
        decisions: viewStationDecisions(decisions, entry.names),
        hours: hours.map(({ hour, signal, counts }) => ({ from: formatUtc(hour), signal, counts })),
      };
    });
  }
}
