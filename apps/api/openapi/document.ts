import { STATUS_CODES } from 'node:http';
import swagger, { type FastifyDynamicSwaggerOptions } from '@fastify/swagger';
import { fastify, type FastifySchema } from 'fastify';
import { z } from 'zod';
import { problemSchema } from '#contract';
import { capitalised, Components } from './components.js';
import type { OperationDescription } from './operation.js';

const JSON_TYPE = 'application/json';

/** What `finish` touches of the document that @fastify/swagger has made. */
interface Draft {
  paths: Record<string, Record<string, DraftOperation>>;
  components: object;
}

interface DraftOperation {
  operationId: string;
  parameters?: { in: string }[];
  requestBody?: { required: boolean };
  responses: Record<string, object>;
}

/**
 * The document of routes such as `GET /v1/satellites/:prn`. They are mounted on a Fastify of their own, which never
 * listens, because the document also has routes that another process may serve, as `ingest` does /v1/ingest.
 */
export async function openApiDocument(routes: Record<string, OperationDescription>, version: string): Promise<object> {
  const server = fastify();
  await server.register(swagger, documentOptions(version));
  for (const [route, operation] of Object.entries(routes)) {
    const [method, url] = route.split(' ');
    server.route({ method, url, schema: { operation }, handler: () => undefined });
  }
  await server.ready();
  return server.swagger();
}

function documentOptions(version: string): FastifyDynamicSwaggerOptions {
  const components = new Components();
  const withOptionalBody = new Set<string | undefined>();

  /** Adds what a route's schema cannot say, and the named schemas, which are known only once every route is in. */
  const finish = (draft: Draft): object => {
    for (const operation of Object.values(draft.paths).flatMap((item) => Object.values(item))) {
      const { operationId, parameters = [], requestBody, responses } = operation;
      // Those of the path come first, since a generated client may take them in this order.
      operation.parameters = parameters.toSorted((a, b) => Number(b.in === 'path') - Number(a.in === 'path'));
      if (requestBody) requestBody.required = !withOptionalBody.has(operationId);
      responses.default = { $ref: '#/components/responses/Problem' };
    }
    const content = { 'application/problem+json': { schema: components.reference(problemSchema, 'Problem') } };
    const responses = { Problem: { description: 'What went wrong, and why', content } };
    return { ...draft, components: { ...draft.components, schemas: components.schemas(), responses } };
  };

  return {
    openapi: {
      openapi: '3.1.0',
      info: {
        title: 'navhealth',
        version,
        description:
          'The health of each GPS satellite, by carrier and signal, from a network of monitoring stations. Times are UTC. A later version may add fields to any answer.',
      },
      // Relative, so that it also holds under a path behind a proxy.
      servers: [{ url: '.' }],
      security: [{ token: [] }, {}],
      components: {
        securitySchemes: {
          token: {
            type: 'http',
            scheme: 'bearer',
            description: 'From `navhealth token`. Needed once any token exists.',
          },
        },
      },
    },
    stripBasePath: false,
    convertConstToEnum: false,
    transform: ({ schema, url, route: { method } }) => {
      const operation = schema.operation as OperationDescription;
      const described = routeSchema(String(method).toLowerCase(), url, operation, components);
      const { body } = operation;
      if (typeof body === 'object' && body.safeParse(undefined).success) withOptionalBody.add(described.operationId);
      return { url, schema: described };
    },
    transformObject: (made) => finish((made as { openapiObject: unknown }).openapiObject as Draft),
  };
}

function routeSchema(
  method: string,
  url: string,
  operation: OperationDescription,
  components: Components,
): FastifySchema {
  const { summary, description, body, answer, media = [], status = 200 } = operation;
  const words = url.split(/\W+/).filter((word) => word !== '' && word !== 'v1');
  const resource = words.map(capitalised).join('') || 'Console';
  const name = capitalised(method) + resource;
  const content = {
    ...(answer && { [JSON_TYPE]: { schema: components.reference(answer, `${name}Answer`) } }),
    ...Object.fromEntries(media.map((type) => [type, { schema: { type: 'string' } }])),
  };
  const [params, querystring, headers] = [operation.path, operation.query, operation.headers].map(
    (object) => object && z.toJSONSchema(object, { io: 'input' }),
  );
  return {
    operationId: method + resource,
    tags: [url.startsWith('/v1/') ? words[0] : 'service'],
    ...{ summary, description, params, querystring, headers },
    ...(typeof body === 'string'
      ? { consumes: [body], body: { type: 'string', format: 'binary' } }
      : { body: body && components.reference(body, `${name}Body`) }),
    response: {
      [status]: { description: STATUS_CODES[status], ...(answer || media.length > 0 ? { content } : { type: 'null' }) },
    },
  };
}
