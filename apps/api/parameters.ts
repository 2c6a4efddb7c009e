import { z } from 'zod';
import { type GpsTime, parsePrn, parseUtc, toUnixMs } from '#gps';
import { isStationName, type Period } from '#health';
import { Problem } from '#service';

/** A text parameter that `read` turns into a value. `expected` completes "It must be". */
export function parameter<Value>(
  expected: string,
  read: (text: string) => Value | undefined,
): z.ZodType<Value, string> {
  return z
    .string({ error: 'It must be given once.' })
    .transform((text, context) => {
      const value = read(text);
      if (value === undefined) context.addIssue(`It must be ${expected}.`);
      return value as Value;
    })
    .describe(expected[0].toUpperCase() + expected.slice(1));
}

/** An unknown name is refused: a mistyped `knownAt` must not get today's answer. */
export function querySchema<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const names = Object.keys(shape).join(', ') || 'none';
  const error = `This route has no such parameter. It takes: ${names}.`;
  return z.strictObject(shape, { error });
}

/** The + of an offset arrives as a space unless the client has escaped it. */
function readTime(text: string): GpsTime | undefined {
  return parseUtc(text.replace(/(T[\d:.]+) (\d\d:?\d\d)$/i, '$1+$2'));
}

const A_TIME = 'a time in ISO 8601, such as 2026-04-18T22:00:00Z';

export const timeParameter = parameter(A_TIME, readTime);

export const atParameter = parameter(
  `\`now\` (the default), \`latest\` (the newest observation), or ${A_TIME}`,
  (text) => (text === 'now' || text === 'latest' ? text : readTime(text)),
).default('now');

export const knownAtParameter = timeParameter
  .transform((time) => new Date(toUnixMs(time)))
  .optional()
  .describe('Answer as navhealth would have answered at this time, before later data and corrections');

export const prnParameter = parameter('a PRN from 1 to 63, such as 5 or G05', parsePrn);

export const prnsParameter = parameter('a PRN from 1 to 63, such as 5 or G05, or several with commas', (text) => {
  const prns = text.split(',').map(parsePrn);
  return prns.every((prn) => prn !== undefined) ? [...new Set(prns)] : undefined;
});

export const satellitePath = z.object({ prn: prnParameter });

export function choiceParameter<const Value extends string>(values: readonly Value[]): z.ZodType<Value> {
  return z.enum(values, { error: `It must be one of ${values.join(', ')}.` });
}

export function limitParameter(fallback: number, most: number): z.ZodType<number> {
  const error = `It must be a whole number from 1 to ${most}.`;
  const limit = z.coerce.number({ error }).int({ error }).min(1, { error }).max(most, { error });
  return limit.default(fallback).describe('The most items on a page');
}

export function checkPeriod({ from = -Infinity, to = Infinity }: Partial<Period>): void {
  if (from >= to) throw Problem.badParameter('to', 'It must be later than `from`.');
}

/** A missing end is open. */
export function periodOf({ from = -Infinity, to = Infinity }: Partial<Period>): Period {
  checkPeriod({ from, to });
  return { from, to };
}

export const formatParameter = choiceParameter(['json', 'csv']).optional().describe('Outranks the Accept header');

/** Where a page ends, as the whole numbers that a route makes of it. To a client it is opaque. */
export function pageMark(...numbers: number[]): string {
  return Buffer.from(numbers.join()).toString('base64url');
}

export function afterParameter(count: number): z.ZodOptional<z.ZodType<number[], string>> {
  return parameter('the `next` of an earlier page', (text) => {
    const parts = Buffer.from(text, 'base64url').toString().split(',');
    return parts.length === count && parts.every((part) => /^\d{1,10}$/.test(part)) ? parts.map(Number) : undefined;
  }).optional();
}

export const momentQuery = querySchema({ at: atParameter, knownAt: knownAtParameter });

export const periodParameters = {
  from: timeParameter.optional().describe('The start of the period, in ISO 8601'),
  to: timeParameter.optional().describe('Its end, which is not part of it'),
};

export const stationParameter = parameter("a station's name", (text) => (isStationName(text) ? text : undefined));
