import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { Controller, Inject, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { discardBody, log, Problem, Scope, sentContentType, StreamedBody } from '#service';
import { routeUrl } from '#service/options';
import { API_SETTINGS, type ApiSettings } from '../options.js';

const REQUEST_HEADERS = ['authorization', 'content-encoding', 'content-length'];
const ANSWER_HEADERS = ['content-type', 'retry-after', 'www-authenticate', 'accept-encoding'];
const VIA = '1.1 navhealth-api';
/** Longer than ingest waits for a body that has stopped, or for its destination. */
const SILENCE_MS = 150_000;

/** Streams a push to the ingest service, so that the console can send a file to its own origin. Ingest sets the limits. */
@Controller('v1/ingest')
export class IngestRelayController {
  private readonly route: URL;

  constructor(@Inject(API_SETTINGS) { ingestUrl = '' }: ApiSettings) {
    this.route = routeUrl(ingestUrl, '/v1/ingest');
  }

  @Post()
  @Scope('ingest')
  @StreamedBody()
  async relay(@Res() reply: FastifyReply): Promise<void> {
    const { raw: request } = reply.request;
    try {
      if (request.headers.via === VIA) throw new Problem(508, '--ingest-url names an API, not an ingest service.');
      const { answer, body } = await this.send(request).catch((error: unknown) => {
        if (request.socket.destroyed) throw new Problem(400, 'The connection closed.');
        log.warn({ err: error }, 'a push could not be passed on to ingest');
        throw Problem.retryLater(503, 'Send it again later: the ingest service cannot be reached.', 2);
      });
      reply
        .code(answer.statusCode ?? 502)
        .headers(headersOf(answer, ANSWER_HEADERS))
        .send(body);
    } finally {
      discardBody(request);
    }
  }

  private async send(request: IncomingMessage): Promise<{ answer: IncomingMessage; body: string }> {
    const url = new URL(this.route);
    url.search = /\?.*/.exec(request.url ?? '')?.[0] ?? '';
    const type = sentContentType(request) ?? 'application/octet-stream';
    const push = (url.protocol === 'https:' ? https : http).request(url, {
      method: 'POST',
      headers: { ...headersOf(request, REQUEST_HEADERS), 'content-type': type, via: VIA },
      timeout: SILENCE_MS,
    });
    try {
      const answer = await new Promise<IncomingMessage>((resolve, reject) => {
        push.on('response', resolve).on('error', reject);
        push.on('timeout', () => push.destroy(new Error(`no answer within ${SILENCE_MS / 1000} s`)));
        const cutShort = (): void => void (request.readableEnded || reject(new Error('the connection closed')));
        if (request.destroyed) cutShort();
        else request.once('close', cutShort).pipe(push);
      });
      return { answer, body: await text(answer) };
    } finally {
      // Ingest may refuse a body before its end.
      if (!push.writableFinished) push.destroy();
    }
  }
}

function headersOf({ headers }: IncomingMessage, names: readonly string[]): http.IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => names.includes(name)));
}
