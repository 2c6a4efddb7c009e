import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import type { ZodType } from 'zod';
import { Problem } from './problem.js';

/** `@Query(new ZodPipe(schema))`, or `@Param('prn', new ZodPipe(schema))`. Its 400 names the parameter. */
export class ZodPipe<Value> implements PipeTransform<unknown, Value> {
  constructor(private readonly schema: ZodType<Value>) {}

  transform(value: unknown, { type, data }: ArgumentMetadata): Value {
    const result = this.schema.safeParse(value);
    if (result.success) return result.data;
    const [issue] = result.error.issues;
    const path = [
      ...(data ? [data] : []),
      ...issue.path,
      ...(issue.code === 'unrecognized_keys' ? [issue.keys[0]] : []),
    ];
    throw Problem.badParameter(path.map(String).join('.') || type, issue.message);
  }
}
