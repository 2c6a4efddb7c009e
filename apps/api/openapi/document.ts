import { STATUS_CODES } from 'node:http';
import { z } from 'zod';
import * as contract from '#contract';
import type { Route } from './routes.js';

type Json = Record<string, unknown>;

const JSON_TYPE = 'application/json';

/** `historyPageSchema` is the component HistoryPage. */
const CONTRACT_NAMES = new Map(
  Object.entries(contract)
    .filter(([name]) => name.endsWith('Schema'))
    .map(([name, schema]) => [schema as z.ZodType, capitalised(name.replace(/Schema$/, ''))]),
);

export function openApiDocument(routes: readonly Route[], version: string): Json {
  const components = new Components();
  const paths: Record<string, Json> = {};
  for (const route of routes) (paths[route.url] ??= {})[route.method] = operationOf(route, components);
  const problem = { 'application/problem+json': { schema: components.reference(contract.problemSchema, 'Problem') } };
  return {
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
    paths,
    components: {
      schemas: components.schemas(),
      responses: { Problem: { description: 'What went wrong, and why', content: problem } },
      securitySchemes: {
        token: { type: 'http', scheme: 'bearer', description: 'From `navhealth token`. Needed once any token exists.' },
      },
    },
  };
}

function operationOf(route: Route, components: Components): Json {
  const { method, url, summary, description, body, answer, media = [], status = 200 } = route;
  const words = url.split(/\W+/).filter((word) => word !== '' && word !== 'v1');
  const name = capitalised(method) + (words.map(capitalised).join('') || 'Console');
  const content = {
    ...(answer && { [JSON_TYPE]: { schema: components.reference(answer, `${name}Answer`) } }),
    ...Object.fromEntries(media.map((type) => [type, { schema: { type: 'string' } }])),
  };
  const bodyContent =
    typeof body === 'string'
      ? { [body]: { schema: { type: 'string', format: 'binary' } } }
      : body && { [JSON_TYPE]: { schema: components.reference(body, `${name}Body`) } };
  return {
    operationId: method + name.slice(method.length),
    tags: [url.startsWith('/v1/') ? words[0] : 'service'],
    ...{ summary, description },
    parameters: [
      ...parametersOf(route.path, 'path'),
      ...parametersOf(route.query, 'query'),
      ...parametersOf(route.headers, 'header'),
    ],
    requestBody: bodyContent && {
      required: !(typeof body === 'object' && body.safeParse(undefined).success),
      content: bodyContent,
    },
    responses: {
      [status]: { description: STATUS_CODES[status], ...(Object.keys(content).length > 0 && { content }) },
      default: { $ref: '#/components/responses/Problem' },
    },
  };
}

function parametersOf(object: z.ZodObject | undefined, place: 'path' | 'query' | 'header'): Json[] {
  if (!object) return [];
  const { properties = {}, required = [] } = z.toJSONSchema(object, { io: 'input' });
  return Object.entries(properties).map(([name, property]) => {
    const { description, ...schema } = property as Json;
    return { name, in: place, required: required.includes(name), description, schema };
  });
}

/** The named schemas of the document: all of the contract's, and any other that a route uses. */
class Components {
  private readonly names = new Map(CONTRACT_NAMES);

  reference(schema: z.ZodType, otherwise: string): Json {
    if (!this.names.has(schema)) this.names.set(schema, otherwise);
    return { $ref: uriOf(this.names.get(schema) ?? otherwise) };
  }

  schemas(): Json {
    const registry = z.registry<{ id: string }>();
    for (const [schema, id] of this.names) registry.add(schema, { id });
    // As input, an object is open to more fields, so that a client made from this document survives additions.
    const { schemas } = z.toJSONSchema(registry, { uri: uriOf, io: 'input' });
    return Object.fromEntries(
      Object.entries(schemas).map(([id, schema]) => [id, { ...schema, $schema: undefined, $id: undefined }]),
    );
  }
}

function uriOf(id: string): string {
  return `#/components/schemas/${id}`;
}

function capitalised(word: string): string {
  return word[0].toUpperCase() + word.slice(1);
}
