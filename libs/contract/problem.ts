import { z } from 'zod';

export const problemSchema = z
  .looseObject({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string(),
    parameter: z.string().optional().describe('On a 400, the parameter that is at fault'),
  })
  .describe('An RFC 9457 problem document');
