import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { gpsTime } from '#gps';
import { connectDatabase, migrate } from '#service/database';
import { simulate } from '#simulator';
import { createDatabase, query } from '../../../test/support/postgres.js';
import { FILES, FIXTURES } from '../../../test/upgrade/fixtures.testkit.js';
import { createToken, listTokens, Projector } from '../index.js';
import { openStore, storedHistory } from '../store.testkit.js';
import { backUp, openBackup, restore } from './index.js';

const framesIn = (week: number) =>
  simulate({ start: gpsTime(week, 0), stations: 2, prns: [5], elevationMask: -90 }, 60);

async function emptyDatabase() {
  const created = await createDatabase();
  const database = await connectDatabase({ url: created.url }, 10_000);
  onTestFinished(() => database.destroy().then(created.drop));
  return Object.assign(database, { url: created.url });
}

async function backupOf(database) {
  const output = new PassThrough();
  return (await Promise.all([buffer(output), backUp(database, output)]))[0];
}

const restoreInto = async (database, backup: Buffer) => restore(database, await openBackup(Readable.from([backup])));

/** Every row of every table and partition, and where each sequence stands. */
async function contentsOf(database) {
  const contents = { sequences: await database.query('SELECT sequencename, last_value FROM pg_sequences ORDER BY 1') };
  for (const { tablename } of await database.query("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")) {
    contents[tablename] = await database.query(`SELECT whole::text FROM ${tablename} whole ORDER BY 1`);
  }
  return contents;
}

test('a backup is the database at one moment, though commits go on, and the copy can go on too', async () => {
  const store = await openStore();
  const notice = { number: 2024001, kind: 'GENERAL', text: 'tab\t "é" \\. \n\\N' };
  await store.commit([...framesIn(2300), ...framesIn(2310), { type: 'notice', station: 'nanu', notice }]);
  await createToken(store.database, { name: 'a\\b', scopes: ['read'], stations: [] });
  const before = await contentsOf(store.database);

  const chunks: Buffer[] = [];
  const busy = new Writable({
    write(chunk, _encoding, done) {
      if (chunks.push(chunk) > 1) return done();
      store.commit(framesIn(2320)).then(() => done(), done);
    },
  });
  await backUp(store.database, busy);
  const copy = await emptyDatabase();
  expect(await restoreInto(copy, Buffer.concat(chunks))).toEqual([]);
  expect(await contentsOf(copy)).toEqual(before);

  await new Projector(copy, () => store.clock.ms).commit(store.deliver(framesIn(2320)));
  expect(await storedHistory(copy)).toEqual(await store.history());
});

test('a bad file or a database in use is refused, and leaves the database as it was', async () => {
  const store = await openStore();
  await store.commit(framesIn(2300));
  await store.database.query('CREATE TABLE visitor AS SELECT 1 AS id');
  const backup = await backupOf(store.database);
  await expect(restoreInto(store.database, backup)).rejects.toThrow('only into a new data folder');

  const copy = await emptyDatabase();
  const wrongSum = Buffer.from(backup);
  wrongSum[wrongSum.length - 6] ^= 1;
  const newer = gzipSync(
    Buffer.from(gunzipSync(backup).toString('latin1').replace('CreateAlerts', 'CreateFuture'), 'latin1'),
  );
  await expect(restoreInto(copy, backup.subarray(0, -200))).rejects.toThrow('damaged or cut short');
  await expect(restoreInto(copy, wrongSum)).rejects.toThrow(/damaged/);
  await expect(restoreInto(copy, newer)).rejects.toThrow('newer navhealth');
  await expect(restoreInto(copy, Buffer.from('PGDMP'))).rejects.toThrow('not a file from');
  expect(await contentsOf(copy)).toEqual({ sequences: [] });

  await migrate(copy);
  expect(await restoreInto(copy, backup)).toEqual(['visitor']);
  expect(await storedHistory(copy)).toEqual(await store.history());
});

test('a full disk fails the backup with its cause', async () => {
  const store = await openStore();
  await store.commit(framesIn(2300));
  const full = new Writable({ write: (_chunk, _encoding, done) => done(new Error('no space left')) });
  await expect(backUp(store.database, full)).rejects.toThrow('no space left');
  expect(await store.history()).not.toEqual([]);
});

test('a database of version 0.1.0 is backed up as it is, and migrates once restored', async () => {
  const [old, copy] = [await emptyDatabase(), await emptyDatabase()];
  await query(old.url, gunzipSync(readFileSync(join(FIXTURES, '0.1.0', FILES.dump))).toString());
  await restoreInto(copy, await backupOf(old));
  await Promise.all([migrate(old), migrate(copy)]);
  expect(await listTokens(copy)).toMatchObject([{ inheritedScopes: ['archive'] }]);
  expect(await storedHistory(copy)).toEqual(await storedHistory(old));
});
