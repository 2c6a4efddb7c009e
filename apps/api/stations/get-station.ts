import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { StationDetail } from '#contract';
import { formatUtc } from '#gps';
import { Problem } from '#service';
import { inSnapshot, type Question, readHours, readStations } from '#store';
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
      const found = await readStations(sql, { name });
      if (found.length === 0) throw new Problem(404, `No station called "${name}" has been heard.`);
      const [station] = await viewStations(sql, found, at);
      const hours = await readHours(sql, found[0].number);
      return {
        ...station,
        hours: hours.map(({ hour, signal, counts }) => ({ from: formatUtc(hour), signal, counts })),
      };
    });
  }
}
