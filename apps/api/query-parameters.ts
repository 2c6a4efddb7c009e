import { Query } from '@nestjs/common';
import type { ZodType } from 'zod';
import { ZodPipe } from '#service';

const withoutEmptyValues = {
  transform: (query: object): object => Object.fromEntries(Object.entries(query).filter(([, value]) => value !== '')),
};

/** The checked query string. A parameter with no value, as a form sends a blank field, counts as left out. */
export function QueryParameters(schema: ZodType): ParameterDecorator {
  return Query(withoutEmptyValues, new ZodPipe(schema));
}
