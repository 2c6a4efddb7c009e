import { join } from 'node:path';
import { formatUtc, gpsTime } from '#gps';
import { getJson } from '../support/deployment.js';
import { ROOT } from '../support/requirements.js';

export const FIXTURES = join(ROOT, 'test', 'fixtures');

export const FILES = {
  dump: 'database.sql.gz',
  /** `{observations, transitions, satellites}`: the key and value of each record of those topics. */
  topics: 'topics.json.gz',
  spool: 'spool',
  /** `{token, ofInput, ofDatabase}`: a token of the dump, and two maps from a route to its answer. */
  answers: 'answers.json.gz',
};

/** 2025-03-04, when the simulated input begins. */
export const START = gpsTime(2356, 216_000);

/** The answers of a server, by route. */
export async function ask(api: string, routes: readonly string[], token?: string): Promise<Record<string, unknown>> {
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  const answers = {};
  for (const route of routes) answers[route] = await getJson(api + route, headers);
  return answers;
}

export const timeAt = (seconds: number) => formatUtc(START + seconds);
