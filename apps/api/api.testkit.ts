import { DataSource } from 'typeorm';
import { fromUnixMs, gpsTime } from '#gps';
import { startService } from '#service';
import { Projector } from '#store';
import { createDatabase } from '../../test/support/postgres.js';
import { ApiModule } from './index.js';
import { answerChecker } from './openapi/answer-checker.testkit.js';

/** A time in 2024 at which a round of the almanac begins. */
export const START = gpsTime(2329, 291_000);

/** The present, at the last whole slot. */
export function present(): number {
  return Math.floor(fromUnixMs(Date.now()) / 6) * 6;
}

/** A healthy LNAV record with four hours to run, on an orbit that no other PRN shares. */
export function recordOf(prn: number, time: number, changes = {}) {
  const still = 'aDot deltaN deltaNDot e omega omegaDot iDot cuc cus crc crs cic cis'
    .split(' ')
    .map((name) => [name, 0]);
  const orbit = {
    ...Object.fromEntries(still),
    toe: Math.floor((time + 7200) / 16) * 16,
    a: 26_560_000,
    i0: 0.96,
    m0: prn / 11,
    omega0: prn / 13,
  };
  const verdict = { message: 'LNAV', health: 0, uraIndices: [], ...changes };
  return { type: 'record', station: 'archive', prn, time, fitEnd: time + 14_400, orbit, ...verdict };
}

/** The API on a free port and a fresh database, with a projector to fill it. Close it when done. */
export async function startApi({ maxStreams = 10, simulated = false, ingestUrl = undefined, modules = [] } = {}) {
  const stored = await createDatabase();
  const service = await startService({
    name: 'api',
    modules: [ApiModule.register({ maxStreams, simulated, ingestUrl }), ...modules],
    settings: { host: '127.0.0.1', port: 0, logLevel: 'error', rateLimit: 0, allowAnonymous: false },
    database: { url: stored.url },
    migrate: true,
  });
  const database = service.app.get(DataSource);
  const projector = new Projector(database);

  const checkAnswer = answerChecker(await (await fetch(`${service.url}/openapi.json`)).json());

  /** Every answer is checked against the OpenAPI document. */
  async function request(path: string, init?: RequestInit) {
    const response = await fetch(service.url + path, init);
    const text = await response.text();
    const body = /json/.test(response.headers.get('content-type') ?? '') ? JSON.parse(text) : text;
    checkAnswer(init?.method ?? 'GET', path, response, body);
    return { status: response.status, headers: response.headers, body };
  }

  return {
    ...{ url: service.url, app: service.app, database, projector, request },
    /** The body of an answer that must succeed. */
    async get(path: string) {
      const { status, body } = await request(path);
      if (status !== 200) throw new Error(`${path} answered ${status}: ${JSON.stringify(body)}`);
      return body;
    },
    commit: (observations, { live = false, receivedAt = Date.now() } = {}) =>
      projector.commit([{ receivedAt, live, observations }]),
    async close() {
      await service.close();
      await stored.drop();
    },
  };
}
