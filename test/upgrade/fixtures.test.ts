import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { transitionSchema } from '#contract';
import { RULES_VERSION } from '#health';
import { satelliteEventSchema } from '../../libs/messaging/satellite-event.js';
import { drained, freshDatabase, openClient } from '../kafka/projection.testkit.js';
import { createKafka, lacksKafka } from '../support/kafka.js';
import { query } from '../support/postgres.js';
import { eventually, runNavhealth, startNavhealth, temporaryFolder } from '../support/processes.js';
import { corrected, CORRECTIONS } from './corrections.testkit.js';
import { ask, FILES, FIXTURES, push } from './fixtures.testkit.js';

const SETS = readdirSync(FIXTURES);

async function start(args: string[], env) {
  const service = await startNavhealth(args, { env });
  onTestFinished(async () => void (await service.stop()));
  return service;
}

/** A later version may add fields, but every one that was recorded must still be there, with its value. */
async function expectAnswers(api: string, recorded: object, token?: string): Promise<void> {
  const answers = await ask(api, Object.keys(recorded), token);
  for (const [route, answer] of Object.entries(recorded)) expect(answers[route], route).toMatchObject(answer);
}

test('there is a set of fixtures', () => {
  expect(SETS).not.toEqual([]);
});

describe.each(SETS)('what version %s wrote', (set) => {
  const read = (...path: string[]) => gunzipSync(readFileSync(join(FIXTURES, set, ...path)));
  const recorded = JSON.parse(read(FILES.answers).toString());
  const { token, ofDatabase, sequel } = recorded;
  const [ofInput, afterSequel] = [corrected(set, recorded.ofInput), corrected(set, recorded.afterSequel)];
  const feed = '/v1/transitions?after=0&limit=1000';
  const get = async (api: string, route: string) => (await ask(api, [route], token))[route];
  const rulesOf = async (api: string) => (await get(api, '/v1/constellation')).rules;

  /** The feed keeps what it said, and adds the named corrections and no others. */
  async function expectCorrections(api: string): Promise<void> {
    const { items } = await get(api, feed);
    const said = ofDatabase[feed].items;
    expect(items.slice(0, said.length)).toMatchObject(said);
    const corrections = items.slice(said.length).filter(({ kind }) => kind === 'correction');
    expect(corrections).toMatchObject((CORRECTIONS[set] ?? []).flatMap((correction) => correction.feed));
  }

  const topics = JSON.parse(read(FILES.topics).toString());
  const restore = async () => {
    const env = { DATABASE_URL: await freshDatabase() };
    await query(env.DATABASE_URL, read(FILES.dump).toString());
    expect(await runNavhealth(['migrate'], { env })).toMatchObject({ code: 0 });
    return env;
  };

  test('its database gives the recorded answers once migrated, and again after a rebuild', async () => {
    const env = await restore();
    const api = await start(['api'], env);
    await expectAnswers(api.url, { ...recorded.ofInput, ...ofDatabase }, token);
    // The API says that no projection has judged it by today's rules yet.
    if (CORRECTIONS[set]) expect((await rulesOf(api.url)).version).toBeLessThan(RULES_VERSION);

    expect(await runNavhealth(['rebuild'], { env })).toMatchObject({ code: 0 });
    await expectAnswers(api.url, ofInput, token);
    await expectCorrections(api.url);
    expect((await rulesOf(api.url)).rejudging).toBeNull();
  });

  test('its history is judged again and packed in the background, keeps its answers as known, and takes more frames', async () => {
    const env = await restore();
    const server = await start(['serve'], env);
    await eventually(async () =>
      expect(await rulesOf(server.url)).toMatchObject({ version: RULES_VERSION, rejudging: null }),
    );
    const loose =
      'SELECT FROM frame_block WHERE blocks IS NULL UNION ALL SELECT FROM signal_block WHERE blocks IS NULL';
    await eventually(async () => expect(await query(env.DATABASE_URL, loose)).toEqual([]));
    await expectCorrections(server.url);
    const asKnown = Object.entries(ofDatabase).filter(([route]) => route.includes('knownAt'));
    await expectAnswers(server.url, { ...ofInput, ...Object.fromEntries(asKnown) }, token);

    await push(server.url, sequel, token);
    await expectAnswers(server.url, afterSequel, token);
  });

  test("its database's log alone gives them too", async () => {
    const env = await restore();
    const derived = 'signal_block, claim, configuration, activity, untrackable, station_tally, health_interval';
    await query(env.DATABASE_URL, `TRUNCATE ${derived}`);
    expect(await runNavhealth(['rebuild'], { env })).toMatchObject({ code: 0 });
    await expectAnswers((await start(['api'], env)).url, ofInput, token);
  });

  test('its spool drains into a server, which gives the recorded answers', async () => {
    const spool = temporaryFolder();
    for (const file of readdirSync(join(FIXTURES, set, FILES.spool))) {
      writeFileSync(join(spool, basename(file, '.gz')), read(FILES.spool, file));
    }
    const server = await start(['serve', '--spool-dir', spool], { DATABASE_URL: await freshDatabase() });
    await eventually(() => expect(readdirSync(spool).filter((file) => !file.startsWith('lock'))).toEqual([]), {
      timeoutMs: 90_000,
    });
    await expectAnswers(server.url, corrected(set, recorded.ofInput, true));
  });

  test.skipIf(lacksKafka())('its observations on Kafka are projected into the recorded answers', async () => {
    const [kafka, url] = [await createKafka(), await freshDatabase()];
    await openClient(kafka.settings).send('observations', topics.observations);
    const server = await start(['serve'], { ...kafka.env, DATABASE_URL: url });
    await drained(kafka, url);
    await expectAnswers(server.url, corrected(set, recorded.ofInput, true));
    expect(await kafka.read('dead-letters')).toEqual([]);
  });

  test.each([
    ['transitions', transitionSchema],
    ['satellites', satelliteEventSchema],
  ])("its %s on Kafka meet today's schema, which drops none of their fields", (topic, schema) => {
    const events = topics[topic].map(({ value }) => JSON.parse(value));
    expect(events.length).toBeGreaterThan(0);
    expect(events.map((event) => schema.parse(event))).toMatchObject(events);
  });
});
