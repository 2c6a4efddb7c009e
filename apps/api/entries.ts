import { z } from 'zod';
import { parameter } from './parameters.js';

// What the routes share by which operators enter something: an acknowledgement, a silence, a set-aside.

export const idParameter = parameter('an id, which is a whole number', (text) =>
  /^\d{1,18}$/.test(text) ? text : undefined,
);
export const idPath = z.object({ id: idParameter });

export const noteField = z
  .string()
  .trim()
  .max(2000)
  .refine((text) => !/[\0\p{Cs}]/u.test(text), 'It must be text.');
