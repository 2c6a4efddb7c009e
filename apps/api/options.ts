import type { Option, OptionValues } from 'commander';
import { checkUrl, integer, setting } from '#service/options';

export interface ApiSettings {
  /** The most streams of transitions that may be open at once. */
  readonly maxStreams: number;
  /** Every answer about satellites says that the data comes from the simulator. */
  readonly simulated: boolean;
  /** The ingest service to which pushes are passed on, where the API runs apart from it. */
  readonly ingestUrl?: string;
}

export const API_SETTINGS = Symbol('API_SETTINGS');

export function apiOptions(): Option[] {
  return [
    setting('--max-streams <number>', 'NAVHEALTH_MAX_STREAMS', 'streams of transitions that may be open at once', {
      parse: integer(1),
      fallback: 500,
    }),
  ];
}

export function apiSettings({ maxStreams, ingestUrl }: OptionValues, { simulated = false } = {}): ApiSettings {
  return { maxStreams, simulated, ingestUrl: ingestUrl && checkUrl(ingestUrl, '--ingest-url', ['http', 'https']) };
}
