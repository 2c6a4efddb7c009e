import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { NoticeChainView, NoticePage } from '#contract';
import { formatUtc, fromUnixMs, type GpsTime } from '#gps';
import { type ChainState, type Fleet, type NoticeChain, noticeMeets, type Period } from '#health';
import { Catalogue } from '#store';
import { pageMark } from '../parameters.js';

export interface NoticeFilter {
  readonly period: Period;
  readonly prn?: number;
  readonly state?: ChainState;
  readonly knownAt?: Date;
  readonly after?: number;
  readonly limit: number;
}

export class GetNotices extends Query<NoticePage> {
  constructor(readonly filter: NoticeFilter) {
    super();
  }
}

@QueryHandler(GetNotices)
export class GetNoticesHandler implements IQueryHandler<GetNotices> {
  constructor(
    private readonly database: DataSource,
    private readonly catalogue: Catalogue,
  ) {}

  async execute({ filter }: GetNotices): Promise<NoticePage> {
    const { period, prn, state, knownAt, after = Infinity, limit } = filter;
    const { chains: all, fleet } = await this.catalogue.read(this.database, knownAt);
    const chains = all
      .filter((chain) => (prn === undefined || chain.prn === prn) && (state === undefined || chain.state === state))
      .filter((chain) => cursorOf(chain) < after && noticeMeets(chain, period))
      .sort((a, b) => cursorOf(b) - cursorOf(a));
    const now = fromUnixMs(knownAt?.getTime() ?? Date.now());
    return {
      items: chains.slice(0, limit).map((chain) => viewChain(chain, fleet, now)),
      next: chains.length > limit ? pageMark(cursorOf(chains[limit - 1])) : null,
    };
  }
}

/** Two chains may cite one missing notice, but no two share a member. */
function cursorOf({ notices }: NoticeChain): number {
  return notices[0].number;
}

function viewChain(chain: NoticeChain, fleet: Fleet, now: GpsTime): NoticeChainView {
  const { number, state, prn = null, svn = null, from, scheduled } = chain;
  return {
    ...{ number, state, prn, svn },
    block: svn === null ? null : fleet.blockOf(svn),
    from: timeOrNull(from),
    to: timeOrNull(chain.to),
    lapses: timeOrNull(chain.lapses),
    scheduled,
    upcoming: state === 'forecast' && from !== undefined && from > now,
    notices: chain.notices.map(({ number, kind, issued, subject = null, text }) => ({
      number,
      kind,
      issued: timeOrNull(issued),
      subject,
      text,
    })),
  };
}

function timeOrNull(time: GpsTime | undefined): string | null {
  return time === undefined ? null : formatUtc(time);
}
