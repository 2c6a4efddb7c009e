import { join } from 'node:path';
import { expect } from 'vitest';
import { formatUtc, gpsTime } from '#gps';
import { WIRE_MEDIA_TYPE } from '../../apps/ingest/spool/wire-lines.js';
import { getJson } from '../support/deployment.js';
import { ROOT } from '../support/requirements.js';

export const FIXTURES = join(ROOT, 'test', 'fixtures');

export const FILES = {
  dump: 'database.sql.gz',
  /** `{observations, transitions, satellites}`: the key and value of each record of those topics. */
  topics: 'topics.json.gz',
  spool: 'spool',
  /**
   * `ofInput` and `ofDatabase` map routes to their answers, and so does `afterSequel` once the wire messages in `sequel`
   * have been added. `token` is one that the dump holds.
   */
  answers: 'answers.json.gz',
};

/** 2025-03-04, when the simulated input begins. */
export const START = gpsTime(2356, 216_000);

const bearer = (token?: string) => (token ? { authorization: `Bearer ${token}` } : {});

export async function push(server: string, wireLines: string, token?: string): Promise<void> {
  const headers = { 'content-type': WIRE_MEDIA_TYPE, ...bearer(token) };
  const answer = await fetch(`${server}/v1/ingest`, { method: 'POST', body: wireLines, headers });
  expect(answer.status, await answer.text()).toBe(200);
}

/** The answers of a server, by route. */
export async function ask(api: string, routes: readonly string[], token?: string): Promise<Record<string, unknown>> {
  const answers = {};
  for (const route of routes) answers[route] = await getJson(api + route, bearer(token));
  return answers;
}

export const timeAt = (seconds: number) => formatUtc(START + seconds);
