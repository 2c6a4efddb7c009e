import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { TransitionPage } from '#contract';
import { readHead, readTransitions } from '#store';
import { requireWithinFeed } from './cursor.js';

export class GetTransitions extends Query<TransitionPage> {
  constructor(
    readonly after: string,
    readonly limit: number,
  ) {
    super();
  }
}

@QueryHandler(GetTransitions)
export class GetTransitionsHandler implements IQueryHandler<GetTransitions> {
  constructor(private readonly database: DataSource) {}

  async execute({ after, limit }: GetTransitions): Promise<TransitionPage> {
    const items = await readTransitions(this.database, after, limit);
    if (items.length === 0) requireWithinFeed('after', after, (await readHead(this.database)).cursor);
    return { items, next: items.at(-1)?.cursor ?? after };
  }
}
