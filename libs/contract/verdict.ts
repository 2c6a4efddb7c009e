import { z } from 'zod';
import { CARRIERS, MAX_PRN, SIGNALS } from '#gps';
import { BASES, REASON_CODES, STATUSES } from '#health';

/** Not `z.iso.datetime()`, which refuses a leap second. */
export const timeSchema = z
  .string()
  .regex(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z$/)
  .describe('UTC in ISO 8601');

export const cursorSchema = z
  .string()
  .regex(/^\d{1,18}$/)
  .describe('A place in the feed of transitions');
export const prnSchema = z.int().min(1).max(MAX_PRN);
export const signalSchema = z.enum(SIGNALS);
export const carrierSchema = z.enum(CARRIERS);
export const statusSchema = z.enum(STATUSES);
export const basisSchema = z.enum(BASES);

export const reasonSchema = z.object({ code: z.enum(REASON_CODES), clause: z.string(), detail: z.string() });

/** Exactly one of the two is present. */
export const subjectFields = { signal: signalSchema.optional(), carrier: carrierSchema.optional() };
