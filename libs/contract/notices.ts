import { z } from 'zod';
import { CHAIN_STATES } from '#health';
import { rulesSchema } from './rules.js';
import { intervalSchema, nextPageSchema } from './interval.js';
import { prnSchema, timeSchema } from './verdict.js';

const noticeSchema = z.object({
  number: z.int().describe('YYYYNNN'),
  kind: z.string().describe('FCSTDV, UNUSUFN, GENERAL and so on'),
  issued: timeSchema.nullable(),
  subject: z.string().nullable(),
  text: z.string(),
});

export const noticeChainSchema = z
  .object({
    number: z.int().describe('Of the first NANU, which may be known only because a later one cites it'),
    state: z.enum(CHAIN_STATES),
    prn: prnSchema.nullable(),
    svn: z.int().nullable(),
    block: z.string().nullable(),
    from: timeSchema.nullable(),
    to: timeSchema.nullable().describe('For an outage, null means until further notice'),
    lapses: timeSchema.nullable().describe('When an outage with no end stops explaining anything'),
    scheduled: z.boolean().describe('Announced at least 48 hours ahead'),
    upcoming: z.boolean().describe('A forecast that has not begun'),
    notices: z.array(noticeSchema).describe('In order of number'),
  })
  .describe('A NANU with those that follow it up, folded into one outage');

export const noticePageSchema = z.object({ items: z.array(noticeChainSchema), next: nextPageSchema });

export const declaredOutageSchema = noticeChainSchema
  .pick({ state: true, svn: true, to: true })
  .extend({
    prn: prnSchema,
    from: timeSchema,
    kind: z.enum(['scheduled', 'unscheduled']),
    nanu: z.int().describe('The latest notice about it'),
  })
  .describe('An outage by the word of its notices, whatever was observed. A `forecast` has only its announced window.');

export const historyPageSchema = z.object({
  items: z.array(intervalSchema),
  next: nextPageSchema,
  declared: z
    .array(declaredOutageSchema)
    .optional()
    .describe('On the first page, if any has begun that meets the period'),
  rules: rulesSchema,
});

export type DeclaredOutageView = z.infer<typeof declaredOutageSchema>;
export type HistoryPage = z.infer<typeof historyPageSchema>;
export type NoticeChainView = z.infer<typeof noticeChainSchema>;
export type NoticePage = z.infer<typeof noticePageSchema>;
