import { z } from 'zod';
import { usabilitySchema } from './constellation.js';
import { advisorySchema } from './satellite.js';
import { feedPageFields } from './transition.js';
import { cursorSchema, prnSchema, subjectFields, timeSchema } from './verdict.js';

const common = {
  cursor: cursorSchema,
  prn: prnSchema,
  at: timeSchema.describe('The present, when it was found'),
};

export const usableChangeSchema = z
  .object({ kind: z.literal('usable'), ...common, ...subjectFields, ...usabilitySchema.shape })
  .describe('A signal or a carrier has become usable, or has ceased to be. Before its first change, it is not.');

export const advisoryChangeSchema = z
  .object({ kind: z.literal('advisory'), ...common, inForce: z.boolean(), advisory: advisorySchema })
  .describe('An advisory has come into force, or has ended');

export const changeSchema = z.discriminatedUnion('kind', [usableChangeSchema, advisoryChangeSchema]);
export const changePageSchema = z.object({ items: z.array(changeSchema), ...feedPageFields });

export type Change = z.infer<typeof changeSchema>;
export type ChangePage = z.infer<typeof changePageSchema>;
