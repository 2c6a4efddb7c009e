import { Controller, Get, Headers, Inject } from '@nestjs/common';
import { type SourceList, sourcesSchema } from '#contract';
import { log, Problem } from '#service';
import { routeUrl } from '#service/options';
import { API_SETTINGS, type ApiSettings } from '../options.js';

const VIA = '1.1 navhealth-api';
const TIMEOUT_MS = 5_000;

/** Asks the ingest service, so that the console can show a source in trouble where the services run apart. */
@Controller('v1/sources')
export class SourcesRelayController {
  private readonly route: URL;

  constructor(@Inject(API_SETTINGS) { ingestUrl = '' }: ApiSettings) {
    this.route = routeUrl(ingestUrl, '/v1/sources');
  }

  @Get()
  async relay(@Headers() { authorization, via }: Partial<Record<string, string>>): Promise<SourceList> {
    if (via === VIA) throw new Problem(508, '--ingest-url names an API, not an ingest service.');
    try {
      const headers = { via: VIA, ...(authorization && { authorization }) };
      const response = await fetch(this.route, { headers, redirect: 'error', signal: AbortSignal.timeout(TIMEOUT_MS) });
      const body: unknown = await response.json();
      if (!response.ok) throw new Error(`it answered ${response.status}`);
      return sourcesSchema.parse(body);
    } catch (error) {
      log.debug({ err: error }, 'ingest did not list its sources');
      throw Problem.retryLater(503, 'The ingest service does not answer, so the state of its sources is unknown.', 5);
    }
  }
}
