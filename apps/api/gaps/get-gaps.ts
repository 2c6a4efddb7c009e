import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { GapPage } from '#contract';
import { readGaps } from '#store';
import { pageMark } from '../parameters.js';

export class GetGaps extends Query<GapPage> {
  constructor(
    readonly limit: number,
    readonly beforeId: number | undefined,
  ) {
    super();
  }
}

@QueryHandler(GetGaps)
export class GetGapsHandler implements IQueryHandler<GetGaps> {
  constructor(private readonly database: DataSource) {}

  async execute({ limit, beforeId }: GetGaps): Promise<GapPage> {
    const gaps = await readGaps(this.database, limit + 1, beforeId);
    return { items: gaps.slice(0, limit), next: gaps.length > limit ? pageMark(Number(gaps[limit - 1].id)) : null };
  }
}
