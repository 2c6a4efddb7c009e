import type { ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import rateLimit from '@fastify/rate-limit';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { Histogram, type Registry } from 'prom-client';
import type { Gate } from '../access/gate.js';
import { answerClientError, ProblemFilter, sendProblem } from '../problem-answers.js';
import { Problem } from '../problem.js';
import { UNREAD_BODY } from '../streamed-body.js';

const MAX_JSON_BODY_BYTES = 64 * 1024;
/** A station's name may be 128 characters, each up to nine once percent-encoded. */
const MAX_PATH_PARAMETER_LENGTH = 1_200;
const DRAIN_TIMEOUT_MS = 5_000;
const PROBES = ['/healthz', '/readyz'];

const SELF = ["'self'"];
const NONE = ["'none'"];
const CONTENT_SECURITY_POLICY = {
  defaultSrc: NONE,
  scriptSrc: SELF,
  styleSrc: SELF,
  imgSrc: [...SELF, 'data:'],
  fontSrc: SELF,
  connectSrc: SELF,
  baseUri: NONE,
  formAction: SELF,
  frameAncestors: NONE,
};

/** What happens to every request before and after its route. */
export class HttpServer {
  readonly adapter: FastifyAdapter = new FastifyAdapter({
    bodyLimit: MAX_JSON_BODY_BYTES,
    forceCloseConnections: true,
    return503OnClosing: false,
    routerOptions: { maxParamLength: MAX_PATH_PARAMETER_LENGTH },
    frameworkErrors: (error: Error, _request: unknown, reply: FastifyReply) => sendProblem(error, reply),
    clientErrorHandler: answerClientError,
  });
  private readonly fastify: FastifyInstance = this.adapter.getInstance();
  private readonly open = new Set<ServerResponse>();
  private draining = false;

  constructor(gate: Gate, registry: Registry) {
    const durations = new Histogram({
      name: 'navhealth_http_request_duration_seconds',
      help: 'Time taken to answer a request',
      labelNames: ['method', 'route', 'status'],
      buckets: [0.005, 0.025, 0.1, 0.5, 2.5, 10],
      registers: [registry],
    });

    this.fastify.decorateRequest('caller');
    this.fastify.addContentTypeParser(UNREAD_BODY, (_request, _payload, done) => done(null));
    this.fastify.addHook('onRequest', (request, { raw: response }, done) => {
      if (this.draining) return done(Problem.retryLater(503, 'The service is shutting down.'));
      const started = performance.now();
      const { url: route = 'none', config } = request.routeOptions;
      this.open.add(response);
      response.once('close', () => {
        this.open.delete(response);
        const labels = { method: request.method, route, status: response.statusCode };
        durations.observe(labels, (performance.now() - started) / 1000);
      });
      if (config && 'streamedBody' in config) request.raw.headers['content-type'] = UNREAD_BODY;

      const foreignSign = gate.foreignSign(request.headers);
      if (foreignSign) gate.refuseIfOpen(foreignSign).then(() => done(), done);
      else done();
    });
  }

  async protect(app: NestFastifyApplication, requestsPerSecond: number): Promise<void> {
    app.useGlobalFilters(new ProblemFilter());
    app.useSecurityHeaders({
      contentSecurityPolicy: { useDefaults: false, directives: CONTENT_SECURITY_POLICY },
      xFrameOptions: { action: 'deny' },
      // That promise is for whatever ends TLS in front of us to make.
      strictTransportSecurity: false,
    });
    if (requestsPerSecond === 0) return;

    await this.fastify.register(rateLimit, { global: false, max: requestsPerSecond, timeWindow: 1_000 });
    const count = this.fastify.createRateLimit();
    this.fastify.addHook('onRequest', async (request) => {
      if (PROBES.includes(request.url)) return;
      const usage = await count(request);
      if (usage.isAllowed || !usage.isExceeded) return;
      throw Problem.retryLater(429, `The limit is ${requestsPerSecond} requests a second from one address.`);
    });
  }

  /** Refuses new requests, and waits for those at work. A stream is not waited for: its reader resumes by cursor. */
  async drain(): Promise<void> {
    this.draining = true;
    const deadline = Date.now() + DRAIN_TIMEOUT_MS;
    while ([...this.open].some((response) => !response.headersSent) && Date.now() < deadline) await sleep(20);
  }
}
