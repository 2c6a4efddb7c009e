import type { IncomingMessage } from 'node:http';
import type { CustomDecorator } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';

/** Stands in for a streamed body's content type, so that none of Fastify's parsers takes the body. */
export const UNREAD_BODY = 'application/x-navhealth-unread';
/** Closing at once, with the body unread, would reset the connection before the client has seen the answer. */
const LINGER_MS = 5000;

/** The route reads `request.raw` itself, whatever the content type, and must limit its size. */
export function StreamedBody(): CustomDecorator {
  return RouteConfig({ streamedBody: true });
}

export function sentContentType(request: IncomingMessage): string | undefined {
  return request.headersDistinct['content-type']?.[0];
}

export function discardBody(request: IncomingMessage): void {
  request.unpipe().resume();
  if (!request.complete) setTimeout(() => request.complete || request.destroy(), LINGER_MS).unref();
}
