import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync, chmodSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { gpsTime } from '#gps';
import { connectDatabase, migrate } from '#service/database';
import { inSnapshot, Projector, RevisionListener, withoutTimeLimit } from '#store';
import { freshDatabase, startProjection } from '../kafka/projection.testkit.js';
import { numbered } from '../kafka/transport.testkit.js';
import { query } from '../support/postgres.js';
import { eventually, freePort } from '../support/processes.js';
import { findProgram, lacks } from '../support/requirements.js';

async function open(url: string) {
  const database = await connectDatabase({ url }, 30_000);
  onTestFinished(() => database.destroy());
  return database;
}

const frameInWeek = (week: number) => numbered(gpsTime(week, 6), gpsTime(week, 7));

describe('a user who does not own the tables', () => {
  async function createUser(...grants: string[]) {
    const owner = await freshDatabase();
    await migrate(await open(owner));
    const username = `user_${randomBytes(4).toString('hex')}`;
    await query(owner, `CREATE ROLE ${username} LOGIN PASSWORD 'test'`);
    for (const grant of grants) await query(owner, `GRANT ${grant} IN SCHEMA public TO ${username}`);
    return { owner, url: Object.assign(new URL(owner), { username, password: 'test' }).href };
  }

  test('records into new partitions, and drops old ones', async () => {
    const { url } = await createUser('ALL ON ALL TABLES', 'ALL ON ALL SEQUENCES');
    const projector = (await startProjection(url)).app.get(Projector);
    const weeks = async () => query(url, 'SELECT tableoid::regclass::text AS part FROM frame_block ORDER BY starts');
    for (const week of [2300, 2305]) await projector.commit(frameInWeek(week));
    expect(await weeks()).toEqual([{ part: 'frame_block_2300' }, { part: 'frame_block_2304' }]);
    await projector.prune(gpsTime(2304, 0));
    expect(await query(url, "SELECT to_regclass('frame_block_2300') AS part")).toEqual([{ part: null }]);
    expect(await weeks()).toEqual([{ part: 'frame_block_2304' }]);
  });

  test('is refused at the start if a right is missing, and told what to grant', async () => {
    const { owner, url } = await createUser('ALL ON ALL TABLES');
    const refusal = await startProjection(url).catch((error) => error.message);
    expect(refusal).toMatch(/lacks rights on .*alert_id_seq/);
    await query(owner, refusal.split('run: ')[1]);
    await startProjection(url);
  });

  test('cannot add or drop a partition with only the right to read', async () => {
    const { owner, url } = await createUser('SELECT ON ALL TABLES');
    await query(owner, 'SELECT add_frame_partition(2300, 4)');
    await expect(query(url, 'SELECT add_frame_partition(2304, 4)')).rejects.toThrow('permission denied');
    await expect(query(url, 'SELECT drop_frame_partition(2300)')).rejects.toThrow('permission denied');
  });
});

describe.skipIf(lacks('pgbouncer'))('behind PgBouncer in transaction mode', () => {
  /** With one session on the server, which every client therefore shares. */
  async function startPooler(url: string): Promise<string> {
    const { port, username, password, pathname } = new URL(url);
    const [folder, listenPort] = [mkdtempSync(join(tmpdir(), 'pgbouncer-')), await freePort()];
    chmodSync(folder, 0o755);
    writeFileSync(join(folder, 'users'), `"${username}" "${password}"\n`);
    const settings = [
      ...['[databases]', `${pathname.slice(1)} = host=127.0.0.1 port=${port}`, '[pgbouncer]'],
      ...['listen_addr = 127.0.0.1', `listen_port = ${listenPort}`, 'unix_socket_dir ='],
      ...['auth_type = scram-sha-256', 'auth_file = users', 'pool_mode = transaction', 'default_pool_size = 1'],
    ];
    writeFileSync(join(folder, 'settings.ini'), settings.join('\n'));
    const user = process.getuid() === 0 ? ['--user', 'nobody'] : [];
    const pooler = spawn(findProgram('pgbouncer'), [...user, 'settings.ini'], { cwd: folder, stdio: 'ignore' });
    onTestFinished(() => {
      pooler.kill('SIGKILL');
      rmSync(folder, { recursive: true });
    });
    return Object.assign(new URL(url), { port: listenPort }).href;
  }

  test('our settings hold for each of our statements, and for nobody else', async () => {
    const direct = await freshDatabase();
    await query(
      direct,
      `ALTER DATABASE ${new URL(direct).pathname.slice(1)} SET default_transaction_isolation = 'serializable'`,
    );
    const url = await startPooler(direct);
    const database = await open(url);
    const show = `SELECT concat_ws(' ', current_setting('statement_timeout'),
      current_setting('idle_in_transaction_session_timeout'), current_setting('transaction_isolation')) AS settings`;
    const settingsOf = async (sql) => (await sql.query(show))[0].settings;

    expect(await settingsOf(database)).toBe('25s 20s read committed');
    expect(await database.transaction(settingsOf)).toBe('25s 20s read committed');
    expect(await inSnapshot(database, settingsOf)).toBe('25s 20s repeatable read');
    const unlimited = await database.transaction((sql) => withoutTimeLimit(sql, () => settingsOf(sql)));
    expect(unlimited).toBe('0 20s read committed');
    await expect(database.query('SELECT 1 / 0')).rejects.toThrow('division by zero');
    expect(await query(url, show)).toEqual([{ settings: '0 0 serializable' }]);

    const wrong = Object.assign(new URL(url), { password: 'wrong' }).href;
    await expect(connectDatabase({ url: wrong }, Infinity)).rejects.toThrow('authentication failed');
  });

  test('a commit is heard of, and no LISTEN is left on the shared session', async () => {
    const url = await startPooler(await freshDatabase());
    const database = await open(url);
    await migrate(database);
    let heard = 0;
    const listener = new RevisionListener(database, () => heard++);
    listener.start();
    onTestFinished(() => listener.stop());
    await eventually(() => heard === 1);
    await new Projector(database).commit(frameInWeek(2300));
    await eventually(() => heard === 2);
    expect(await query(url, 'SELECT pg_listening_channels()')).toEqual([]);
  });
});
