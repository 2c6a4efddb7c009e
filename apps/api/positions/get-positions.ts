import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { Positions } from '#contract';
import { EVERY_PRN, formatUtc } from '#gps';
import { inSnapshot, type Question, readMoment, readOrbits } from '#store';
import { placeSatellite } from './place.js';

export class GetPositions extends Query<Positions> {
  constructor(readonly asked: Omit<Question, 'now'>) {
    super();
  }
}

@QueryHandler(GetPositions)
export class GetPositionsHandler implements IQueryHandler<GetPositions> {
  constructor(private readonly database: DataSource) {}

  execute({ asked }: GetPositions): Promise<Positions> {
    return inSnapshot(this.database, async (sql) => {
      const { at, knownAt } = await readMoment(sql, { ...asked, now: Date.now() });
      const orbits = await readOrbits(sql, EVERY_PRN, at, knownAt);
      const satellites = EVERY_PRN.flatMap((prn) => {
        const position = placeSatellite(orbits.get(prn), at);
        return position ? [{ prn, ...position }] : [];
      });
      return { at: formatUtc(at), satellites };
    });
  }
}
