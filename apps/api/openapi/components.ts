import { z } from 'zod';
import * as contract from '#contract';

type Json = Record<string, unknown>;

/** `historyPageSchema` is the component HistoryPage. */
const CONTRACT_NAMES = new Map(
  Object.entries(contract)
    .filter(([name]) => name.endsWith('Schema'))
    .map(([name, schema]) => [schema as z.ZodType, capitalised(name.replace(/Schema$/, ''))]),
);

/** The named schemas of the document: all of the contract's, and any other that a route uses. */
export class Components {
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

export function capitalised(word: string): string {
  return word[0].toUpperCase() + word.slice(1);
}
