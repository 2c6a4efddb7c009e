import { z } from 'zod';
import { readSummarySchema, sourcesSchema } from '#contract';
import { callerSchema } from '#service';
import type { OperationDescription } from './operation.js';

const ok = z.object({ status: z.literal('ok') });

/** The routes that are not the API module's own: those of every service, and ingest's. */
export const SERVICE_ROUTES: Readonly<Record<string, OperationDescription>> = {
  'POST /v1/ingest': {
    summary: 'Send observations in any supported format',
    description:
      'Served by `serve` and `ingest`; `api` passes it on to its --ingest-url. It needs the scope `ingest`, and takes any content type, gzip included. It answers once the data is durable; without Kafka, once it can be queried. 413 is too large, 415 an unknown format, and 422 a known one with no GPS data.',
    query: z.object({
      station: z.string().optional().describe('Needed unless the content or a token for one station names it'),
      date: z.string().optional().describe('A day near that of the data, which places truncated week numbers'),
      file: z.stringbool().optional().describe('The station is named after a file, so equal files count as one site'),
    }),
    body: 'application/octet-stream',
    answer: readSummarySchema,
  },
  'GET /v1/sources': {
    summary: 'The state of each source that ingest reads',
    description: 'Served by `serve` and `ingest`; `api` asks its --ingest-url.',
    answer: sourcesSchema,
  },
  'GET /v1/token': { summary: 'What the caller may do', answer: callerSchema },
  'GET /healthz': { summary: 'The process is alive', answer: ok },
  'GET /readyz': {
    summary: 'All that the service depends on is there; else 503',
    answer: ok.extend({ checks: z.record(z.string(), z.string()) }),
  },
  'GET /metrics': { summary: 'Metrics for Prometheus', media: ['text/plain'] },
};
