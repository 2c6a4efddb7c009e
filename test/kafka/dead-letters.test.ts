import { describe, expect, test } from 'vitest';
import { MAX_MESSAGE_BYTES } from '#messaging';
import { simulate } from '#simulator';
import { assessedHistory } from '../../libs/store/store.testkit.js';
import { createKafka, lacksKafka } from '../support/kafka.js';
import { query } from '../support/postgres.js';
import { eventually } from '../support/processes.js';
import {
  deliver,
  drained,
  freshDatabase,
  historyIn,
  metric,
  now,
  openClient,
  startProjection,
} from './projection.testkit.js';
import { openSink } from './transport.testkit.js';

describe.skipIf(lacksKafka())('dead letters', () => {
  const frames = simulate({ start: now() - 3600, stations: 2, prns: [5, 11, 13, 18], elevationMask: -90 }, 90);

  async function setUp() {
    const [kafka, url] = [await createKafka(), await freshDatabase()];
    const service = await startProjection(url, { kafka: kafka.settings });
    return { kafka, url, service, sink: openSink(kafka.settings) };
  }

  test('an unreadable record is set aside with its cause, and its partition goes on', async () => {
    const { kafka, url, service, sink } = await setUp();
    const values = ['not JSON', '{"version":7}', null, 'x'.repeat(800_000)];
    const records = values.map((value) => ({ key: 'G11', value }));
    await openClient(kafka.settings).send('observations', records);
    await sink.publish(deliver(frames));
    await drained(kafka, url);

    expect(await historyIn(url)).toEqual(assessedHistory(frames));
    const letters = await kafka.read('dead-letters');
    expect(letters.map(({ key, value, headers }) => [key, value.length, headers.offset, headers.cause])).toEqual([
      ['G11', 8, '0', 'unreadable: not JSON in UTF-8'],
      ['G11', 13, '1', expect.stringContaining('version 7 is not known')],
      ['G11', 0, '2', 'unreadable: the message is empty'],
      ['G11', MAX_MESSAGE_BYTES, '3', expect.stringContaining('800000 bytes is over the limit')],
    ]);
    expect(await metric(service.url, 'navhealth_dead_letters_total')).toBe(4);
  });

  test('a record that the database refuses is set aside alone, and can be sent again', async () => {
    const { kafka, url, sink } = await setUp();
    await query(url, 'ALTER TABLE frame_block ADD CONSTRAINT unlucky CHECK (prn <> 13)');
    await sink.publish(deliver(frames));
    await drained(kafka, url);

    const letters = await kafka.read('dead-letters');
    expect(letters).toMatchObject([{ key: 'G13', headers: { cause: expect.stringMatching(/^refused: .*unlucky/) } }]);
    expect(await historyIn(url)).toEqual(assessedHistory(frames.filter(({ prn }) => prn !== 13)));

    await query(url, 'ALTER TABLE frame_block DROP CONSTRAINT unlucky');
    await openClient(kafka.settings).send('observations', [{ key: letters[0].key, value: letters[0].value }]);
    await drained(kafka, url);
    expect(await historyIn(url)).toEqual(assessedHistory(frames));
  });

  test.each([
    ['a full disk', 'disk_full', 'frame_block'],
    ['a fault that every transaction meets', 'check_violation', 'head'],
  ])('%s sets nothing aside', async (_, condition, table) => {
    const { kafka, url, service, sink } = await setUp();
    // A sequence counts the failures, as nothing else outlives a rollback.
    await query(
      url,
      `CREATE SEQUENCE failures;
       CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$
         BEGIN PERFORM nextval('failures'); RAISE ${condition}; END $$;
       CREATE TRIGGER fail BEFORE INSERT OR UPDATE ON ${table} EXECUTE FUNCTION fail()`,
    );
    await sink.publish(deliver(frames));
    await eventually(async () => (await query(url, 'SELECT FROM failures WHERE last_value >= 9')).length === 1);
    await eventually(async () => (await metric(service.url, 'navhealth_consumer_lag')) > 0);

    await query(url, `DROP TRIGGER fail ON ${table}`);
    await drained(kafka, url);
    expect(await kafka.read('dead-letters')).toEqual([]);
    expect(await historyIn(url)).toEqual(assessedHistory(frames));
  });
});
