import { STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { log } from './log.js';
import { isDatabaseOutage } from './database-errors.js';
import { Problem } from './problem.js';

const CONTENT_TYPE = 'application/problem+json; charset=utf-8';
/** The SQLSTATE for a NUL in text. */
const NOT_IN_REPERTOIRE = '22021';

@Catch()
export class ProblemFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    sendProblem(error, host.switchToHttp().getResponse());
  }
}

export function sendProblem(error: unknown, reply: FastifyReply): void {
  const problem = asProblem(error);
  if (problem.status === 500) log.error({ err: error, route: reply.request.routeOptions.url }, 'request failed');
  // Half an answer must not pass for a whole one.
  if (reply.raw.headersSent) return void reply.raw.destroy();
  void reply
    .code(problem.status)
    .removeHeader('content-disposition')
    .headers({ ...problem.extra.headers, 'content-type': CONTENT_TYPE, 'cache-control': 'no-store' })
    .send(JSON.stringify(problem.document()));
}

function asProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (error instanceof HttpException) return new Problem(error.getStatus(), error.message);
  if (isDatabaseOutage(error)) return Problem.retryLater(503, 'The database cannot be reached.', 2);
  const { statusCode = 500, code, message } = Object(error) as { statusCode?: number; code?: string; message: string };
  if (code === NOT_IN_REPERTOIRE) return new Problem(400, 'A parameter holds a character that text cannot: NUL.');
  if (statusCode >= 400 && statusCode < 500) return new Problem(statusCode, message);
  return new Problem(500, "The request failed; the service's log has the cause.");
}

/** For what Node's HTTP parser refuses before there is a request. */
export function answerClientError(error: NodeJS.ErrnoException, socket: Socket): void {
  if (!socket.writable || error.code === 'ECONNRESET') return void socket.destroy();
  let problem = new Problem(400, 'The request is not well-formed HTTP.');
  if (error.code === 'HPE_HEADER_OVERFLOW') problem = new Problem(431, "The request's URL and headers are too long.");
  if (error.code === 'ERR_HTTP_REQUEST_TIMEOUT') problem = new Problem(408, 'The request took too long to arrive.');
  const body = JSON.stringify(problem.document());
  socket.end(
    `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}\r\nContent-Type: ${CONTENT_TYPE}\r\n` +
      `Content-Length: ${Buffer.byteLength(body)}\r\nConnection: close\r\n\r\n${body}`,
    () => socket.destroy(),
  );
}
