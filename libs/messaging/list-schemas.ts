import { z } from 'zod';
import { wireRangingSchema } from './wire-ranging.js';
import { receptionSchema, wireContentSchema, wireObservationSchema } from './wire-schema.js';

const SCHEMAS = {
  receptions: receptionSchema,
  observations: wireObservationSchema,
  contents: wireContentSchema,
  ranging: wireRangingSchema,
};
type Schemas = typeof SCHEMAS;
export type ListName = keyof Schemas;
export type ItemOf<List extends ListName> = z.infer<Schemas[List]>;

const compiled: Partial<Schemas> = {};

/** Of one item in a list of a message. It is compiled on first use, which makes it several times as fast. */
export function schemaOf<List extends ListName>(list: List): z.ZodType<ItemOf<List>> {
  return (compiled[list] ??= z.compile(SCHEMAS[list])) as z.ZodType as z.ZodType<ItemOf<List>>;
}
