import { expect, test } from 'vitest';
import { openStore } from '../store.testkit.js';
import { inPipeline } from './pipeline.js';
import { query, together, write } from './sql.js';

async function open() {
  const { database } = await openStore();
  await query(database, 'CREATE TABLE note (id int PRIMARY KEY)');
  return {
    database,
    run: (work) => database.transaction((transaction) => inPipeline(transaction, { keepsPlans: true }, work)),
    notes: () => query(database, 'SELECT id FROM note ORDER BY id'),
  };
}
const insert = (sql, id) => write(sql, 'INSERT INTO note (id) VALUES ($1)', [id]);

test('a write is not waited for, but later statements see it, and it is committed', async () => {
  const { database, run, notes } = await open();
  const blocker = database.createQueryRunner();
  await blocker.startTransaction();
  await blocker.query('LOCK note');
  const seen = await run(async (sql) => {
    await insert(sql, 1);
    await blocker.commitTransaction();
    const found = await together(
      sql,
      () => query(sql, 'SELECT id FROM note'),
      () => query(sql, 'SELECT 2 AS id'),
    );
    await insert(sql, 3);
    return found;
  });
  await blocker.release();
  expect([seen, await notes()]).toEqual([
    [[{ id: 1 }], [{ id: 2 }]],
    [{ id: 1 }, { id: 3 }],
  ]);
});

test.each([
  ['is the last statement', async () => undefined],
  ['is followed by a reading', (sql) => query(sql, 'SELECT $1::int', [1])],
  ['is followed by a fault of ours', () => Promise.reject(new Error('ours'))],
])('a failed write that %s fails the transaction with its own error', async (_, after) => {
  const { run, notes } = await open();
  const failing = run(async (sql) => {
    for (const id of [1, 1, 2]) await insert(sql, id);
    await after(sql);
  });
  await expect(failing).rejects.toMatchObject({ code: '23505' });
  await run((sql) => insert(sql, 5).then(() => query(sql, 'SELECT $1::int', [1])));
  expect(await notes()).toEqual([{ id: 5 }]);
});

test('a kept statement whose table has gained a column fails once, and not for ever', async () => {
  const { database, run } = await open();
  const read = () => run((sql) => query(sql, 'SELECT * FROM note WHERE id > $1', [0]));
  await run((sql) => insert(sql, 1));
  await read();
  await query(database, 'ALTER TABLE note ADD body text');
  await expect(read()).rejects.toMatchObject({ code: '0A000' });
  expect(await read()).toEqual([{ id: 1, body: null }]);
});

test('kept plans are made again after a slow statement', async () => {
  const { database, run } = await open();
  const lookUp = 'SELECT id FROM note WHERE id = $1';
  const plan = () =>
    run(async (sql) => {
      for (let count = 0; count < 7; count++) await query(sql, lookUp, [count]);
      const [{ name }] = await query(sql, 'SELECT name FROM pg_prepared_statements WHERE statement = $1', [lookUp]);
      return JSON.stringify(await query(sql, `EXPLAIN EXECUTE ${name} (1)`));
    });
  await query(database, 'ALTER TABLE note SET (autovacuum_enabled = off); INSERT INTO note VALUES (0); ANALYZE note');
  expect(await plan()).toContain('Seq Scan');
  await query(database, 'INSERT INTO note SELECT generate_series(1, 20000)');
  await run((sql) => query(sql, 'SELECT pg_sleep($1)', [0.15]));
  expect(await plan()).toContain('Index');
});
