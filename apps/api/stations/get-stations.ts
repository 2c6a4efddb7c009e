import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { StationPage } from '#contract';
import { fromUnixMs } from '#gps';
import { inSnapshot, type Question, readLiveStations, readRoster, readStations, type StationFilter } from '#store';
import { viewManagement } from '../management/views.js';
import { viewStations } from './view-stations.js';

export class GetStations extends Query<StationPage> {
  constructor(
    readonly filter: Pick<StationFilter, 'kind' | 'after'> & { readonly at?: Question['at']; readonly limit: number },
  ) {
    super();
  }
}

@QueryHandler(GetStations)
export class GetStationsHandler implements IQueryHandler<GetStations> {
  constructor(private readonly database: DataSource) {}

  execute({ filter: { at, kind, limit, after } }: GetStations): Promise<StationPage> {
    return inSnapshot(this.database, async (sql) => {
      const roster = await readRoster(sql);
      const live = kind === 'live' ? await readLiveStations(sql, roster) : undefined;
      const found =
        live?.filter(({ name }) => name > (after ?? '')) ??
        (await readStations(sql, { kind, after, limit: limit + 1 }));
      const expected = roster.entries
        .filter(({ name, isAdded }) => isAdded && !live?.some((station) => station.name === name))
        .map(({ name }) => ({ id: name, management: viewManagement(name, roster, fromUnixMs(Date.now())) }));
      return {
        items: await viewStations(sql, found.slice(0, limit), roster, at),
        next: found.length > limit ? Buffer.from(found[limit - 1].name).toString('base64url') : null,
        ...(live && after === undefined && { expected }),
      };
    });
  }
}
