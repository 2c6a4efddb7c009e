import { Controller, Get, Res } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { type ChangePage, changePageSchema, type TransitionPage, transitionPageSchema } from '#contract';
import { ZodPipe } from '#service';
import { Operation, type OperationDescription } from '../openapi/operation.js';
import { limitParameter, querySchema } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { cursorParameter } from './cursor.js';
import { FeedStreams } from './feed-streams.js';
import { CHANGES, type Feed, TRANSITIONS } from './feeds.js';
import { GetFeedPage } from './get-feed-page.js';

const LAST_EVENT_ID = 'Last-Event-ID';

const pageQuery = querySchema({ after: cursorParameter.default('0'), limit: limitParameter(1000, 10_000) });
const streamQuery = querySchema({ after: cursorParameter.optional() });
const streamHeaders = z.object({ [LAST_EVENT_ID]: cursorParameter.optional() });

function streamOperation(event: string): OperationDescription {
  return {
    summary: 'The same feed as server-sent events',
    description: `Each unnamed event is a ${event}, with its cursor as its id. A \`heartbeat\` event holds a Heartbeat, and comes at once and every 5 s. The stream starts after Last-Event-ID, else after \`after\`, else at the present.`,
    query: streamQuery,
    headers: streamHeaders,
    media: ['text/event-stream'],
  };
}

@Controller('v1')
export class FeedsController {
  constructor(
    private readonly queries: QueryBus,
    private readonly streams: FeedStreams,
  ) {}

  @Get('transitions')
  @Operation({ summary: 'Every change of verdict, in commit order', query: pageQuery, answer: transitionPageSchema })
  transitions(@QueryParameters(pageQuery) { after, limit }: z.output<typeof pageQuery>): Promise<TransitionPage> {
    return this.queries.execute(new GetFeedPage(TRANSITIONS, after, limit));
  }

  @Get('transitions/stream')
  @Operation(streamOperation('Transition'))
  streamTransitions(
    @QueryParameters(streamQuery) { after }: z.output<typeof streamQuery>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.open(TRANSITIONS, after, reply);
  }

  @Get('changes')
  @Operation({
    summary: 'Every change of `usable` and of advisories, in commit order',
    query: pageQuery,
    answer: changePageSchema,
  })
  changes(@QueryParameters(pageQuery) { after, limit }: z.output<typeof pageQuery>): Promise<ChangePage> {
    return this.queries.execute(new GetFeedPage(CHANGES, after, limit));
  }

  @Get('changes/stream')
  @Operation(streamOperation('Change'))
  streamChanges(
    @QueryParameters(streamQuery) { after }: z.output<typeof streamQuery>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.open(CHANGES, after, reply);
  }

  private open(feed: Feed, after: string | undefined, reply: FastifyReply): Promise<void> {
    const given = { [LAST_EVENT_ID]: reply.request.headers['last-event-id'] || undefined };
    const resumed = new ZodPipe(streamHeaders).transform(given, { type: 'custom' })[LAST_EVENT_ID];
    // A browser that reconnects sends its first URL again, so the header is the newer of the two.
    return this.streams.open(feed, reply, resumed ? LAST_EVENT_ID : 'after', resumed ?? after);
  }
}
