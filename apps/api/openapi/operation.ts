import type { CustomDecorator } from '@nestjs/common';
import { RouteSchema } from '@nestjs/platform-fastify';
import type { ZodObject, ZodType } from 'zod';

export interface OperationDescription {
  readonly summary: string;
  readonly description?: string;
  readonly path?: ZodObject;
  readonly query?: ZodObject;
  readonly headers?: ZodObject;
  /** A JSON body, or the media type of another. */
  readonly body?: ZodType | string;
  /** Of a success; 200 unless given. */
  readonly status?: number;
  /** The JSON of a success. */
  readonly answer?: ZodType;
  /** The media types of a success that is not JSON, such as text/csv. */
  readonly media?: readonly string[];
}

declare module 'fastify' {
  interface FastifySchema {
    /** Only for the OpenAPI document: Fastify neither validates nor serialises by it. */
    operation?: OperationDescription;
  }
}

/** Puts a route in the OpenAPI document. Its method and path are those that Nest serves it under. */
export function Operation(description: OperationDescription): CustomDecorator {
  return RouteSchema({ operation: description });
}
