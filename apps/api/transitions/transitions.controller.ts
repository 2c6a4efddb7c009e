import { Controller, Get, Res } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { type TransitionPage, transitionPageSchema } from '#contract';
import { ZodPipe } from '#service';
import { Operation } from '../openapi/operation.js';
import { limitParameter, querySchema } from '../parameters.js';
import { QueryParameters } from '../query-parameters.js';
import { cursorParameter } from './cursor.js';
import { GetTransitions } from './get-transitions.js';
import { TransitionStreams } from './transition-streams.js';

const LAST_EVENT_ID = 'Last-Event-ID';

const pageQuery = querySchema({ after: cursorParameter.default('0'), limit: limitParameter(1000, 10_000) });
const streamQuery = querySchema({ after: cursorParameter.optional() });
const streamHeaders = z.object({ [LAST_EVENT_ID]: cursorParameter.optional() });

@Controller('v1/transitions')
export class TransitionsController {
  constructor(
    private readonly queries: QueryBus,
    private readonly streams: TransitionStreams,
  ) {}

  @Get()
  @Operation({ summary: 'Every change of verdict, in commit order', query: pageQuery, answer: transitionPageSchema })
  get(@QueryParameters(pageQuery) { after, limit }: z.output<typeof pageQuery>): Promise<TransitionPage> {
    return this.queries.execute(new GetTransitions(after, limit));
  }

  @Get('stream')
  @Operation({
    summary: 'The same feed as server-sent events',
    description:
      'Each unnamed event is a Transition, with its cursor as its id. A `heartbeat` event holds a Heartbeat, and comes at once and every 5 s. The stream starts after Last-Event-ID, else after `after`, else at the present.',
    query: streamQuery,
    headers: streamHeaders,
    media: ['text/event-stream'],
  })
  stream(
    @QueryParameters(streamQuery) { after }: z.output<typeof streamQuery>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const given = { [LAST_EVENT_ID]: reply.request.headers['last-event-id'] || undefined };
    const resumed = new ZodPipe(streamHeaders).transform(given, { type: 'custom' })[LAST_EVENT_ID];
    // A browser that reconnects sends its first URL again, so the header is the newer of the two.
    return this.streams.open(reply, resumed ? LAST_EVENT_ID : 'after', resumed ?? after);
  }
}
