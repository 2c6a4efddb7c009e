import { Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { TransitionPage } from '#contract';
import { readHead, trustOf } from '#store';
import { requireWithinFeed } from './cursor.js';
import type { Feed } from './feeds.js';

export type FeedPage<Item> = Omit<TransitionPage, 'items'> & { readonly items: Item[] };

export class GetFeedPage<Item extends { readonly cursor: string }> extends Query<FeedPage<Item>> {
  constructor(
    readonly feed: Feed<Item>,
    readonly after: string,
    readonly limit: number,
  ) {
    super();
  }
}

@QueryHandler(GetFeedPage)
export class GetFeedPageHandler {
  constructor(private readonly database: DataSource) {}

  async execute<Item extends { readonly cursor: string }>({
    feed,
    after,
    limit,
  }: GetFeedPage<Item>): Promise<FeedPage<Item>> {
    // The head comes first, so that the page holds all that was committed by the sign of life that it vouches with.
    const head = await readHead(this.database);
    const items = await feed.read(this.database, after, limit);
    if (items.length === 0) requireWithinFeed('after', after, feed.endOf(head));
    const next = items.at(-1)?.cursor ?? after;
    return { items, next, ...trustOf(head, Date.now(), BigInt(next) >= BigInt(feed.endOf(head))) };
  }
}
