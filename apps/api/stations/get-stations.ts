import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { StationPage } from '#contract';
import { inSnapshot, type Question, readStations } from '#store';
import { viewStations } from './view-stations.js';

export class GetStations extends Query<StationPage> {
  constructor(readonly filter: { readonly at?: Question['at']; readonly limit: number; readonly after?: string }) {
    super();
  }
}

@QueryHandler(GetStations)
export class GetStationsHandler implements IQueryHandler<GetStations> {
  constructor(private readonly database: DataSource) {}

  execute({ filter: { at, limit, after } }: GetStations): Promise<StationPage> {
    return inSnapshot(this.database, async (sql) => {
      const found = await readStations(sql, { after, limit: limit + 1 });
      return {
        items: await viewStations(sql, found.slice(0, limit), at),
        next: found.length > limit ? Buffer.from(found[limit - 1].name).toString('base64url') : null,
      };
    });
  }
}
