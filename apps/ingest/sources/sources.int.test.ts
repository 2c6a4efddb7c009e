import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sourcesSchema } from '#contract';
import { eventually, freePort, temporaryFolder } from '../../../test/support/processes.js';
import { Sources } from '../index.js';
import { frameSet, offline, recording, START, startIngest } from '../ingest.testkit.js';
import { serving } from './source.testkit.js';
import { StationsReloader } from './stations-reloader.js';

const ubx = recording('ubx');

test('files are read once, each as its own station, past the bad ones', async () => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, 'z'));
  writeFileSync(join(folder, 'a.txt'), 'Dear Sir');
  for (const name of ['day.ubx', 'z/day.ubx']) writeFileSync(join(folder, name), ubx);
  const { app, sink } = await startIngest(['missing.ubx', folder, join(folder, 'day.ubx')]);
  expect(await app.get(Sources).filesRead).toEqual([
    { name: 'missing.ubx', error: 'no such file or folder' },
    { name: join(folder, 'a.txt'), error: expect.stringContaining('unknown format') },
    { name: join(folder, 'day.ubx'), summary: offline(ubx, 'a').summary },
    { name: join(folder, 'z/day.ubx'), summary: offline(ubx, 'a').summary },
  ]);
  const expected = ['day.ubx', 'day.ubx (2)'].flatMap((station) => offline(ubx, station).observations);
  expect(frameSet(sink.observations())).toEqual(frameSet(expected));
  const contents = sink.deliveries.flatMap((each) => each.contents ?? []);
  expect(contents).toEqual(['day.ubx', 'day.ubx (2)'].map((station) => ({ ...contents[0], station })));
});

test('a named link speaks only for its station, at its surveyed position, whatever the other sources do', async () => {
  const lines = recording('lines');
  const stations = join(temporaryFolder(), 'stations.json');
  const roof = await serving((socket) => socket.write(lines));
  const noise = await serving((socket) => socket.end('Dear Sir'));
  const entry = { id: 'roof', source: `tcp://127.0.0.1:${roof}`, position: { x: 6_378_137, y: 0, z: 0 } };
  writeFileSync(stations, JSON.stringify([entry, { source: `tcp://127.0.0.1:${noise}` }]));
  const { sink, get } = await startIngest([
    '--stations',
    stations,
    `mast=ntrip://me:hunter2@127.0.0.1:${await freePort()}/M`,
  ]);

  const expected = offline(lines, 'roof').observations.map((frame) => ({ ...frame, station: 'roof' }));
  await eventually(() => expect(frameSet(sink.observations())).toEqual(frameSet(expected)));
  expect(sink.observations().filter(({ type }) => type === 'position')).toEqual([
    { type: 'position', station: 'roof', time: START - (START % 3600), position: [6_378_137, 0, 0] },
  ]);
  expect(sink.deliveries.every(({ live }) => live)).toBe(true);
  const metrics = await get('/metrics');
  expect(metrics).toContain('navhealth_source_connected{station="roof"} 1');
  expect(metrics).toContain('navhealth_source_connected{station="mast"} 0');
  expect(metrics).not.toContain('hunter2');
});

const listed = async ({ get }) => sourcesSchema.parse(JSON.parse(await get('/v1/sources')));

test('a source that has never connected and a bad file in a watched folder show, until the file goes', async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, 'letter.txt'), 'Dear Sir');
  writeFileSync(join(folder, 'day.ubx'), ubx);
  const port = await freePort();
  const ingest = await startIngest([
    `mast=ntrip://me:hunter2@127.0.0.1:${port}/M`,
    `inbox=watch://${folder}`,
    'gone.ubx',
  ]);
  const problem = (cause) => ({ message: expect.stringContaining(cause) });
  await eventually(async () =>
    expect(await listed(ingest)).toMatchObject({
      items: [
        {
          station: 'mast',
          source: `ntrip://127.0.0.1:${port}/M`,
          state: 'never_connected',
          lastData: null,
          lastProblem: problem('ECONNREFUSED'),
        },
        {
          state: 'connected',
          lastData: expect.any(String),
          badFiles: [{ file: join(folder, 'letter.txt'), ...problem('unknown format') }],
        },
        { station: null, kind: 'files', state: 'failed', lastProblem: problem('gone.ubx: no such file') },
      ],
      stationsFile: null,
    }),
  );
  expect(await ingest.get('/metrics')).toContain('navhealth_source_bad_files{station="inbox"} 1');
  rmSync(join(folder, 'letter.txt'));
  await eventually(async () =>
    expect(await ingest.get('/metrics')).toContain('navhealth_source_bad_files{station="inbox"} 0'),
  );
});

test('an edit of the stations file starts and stops only what it changes, and a bad one changes nothing', async () => {
  const sockets = [];
  const source = `tcp://127.0.0.1:${await serving((socket) => sockets.push(socket.resume()))}`;
  const path = join(temporaryFolder(), 'stations.yaml');
  const save = (...stations) => writeFileSync(path, JSON.stringify(stations));
  save({ id: 'roof', source }, { id: 'mast', source });
  const ingest = await startIngest(['--stations', path]);
  const shows = (...stations) =>
    eventually(async () =>
      expect((await listed(ingest)).items).toMatchObject(stations.map((station) => ({ station, state: 'connected' }))),
    );
  await shows('roof', 'mast');

  save({ id: 'roof', sorce: source });
  await eventually(async () =>
    expect((await listed(ingest)).stationsFile.problem.message).toContain('unknown key "sorce"'),
  );
  expect(await ingest.get('/metrics')).toContain('navhealth_stations_file_ok 0');
  await shows('roof', 'mast');

  save({ id: 'roof', source, position: { x: 6_378_137, y: 0, z: 0 } }, { id: 'yard', source });
  await shows('roof', 'yard');
  await eventually(() => expect(sockets.map(({ destroyed }) => destroyed).sort()).toEqual([false, false, true]));
  const metrics = await ingest.get('/metrics');
  expect(metrics).toContain('navhealth_stations_file_ok 1');
  expect(metrics).not.toContain('mast');

  for (const socket of sockets) socket.write(ubx);
  const expected = ['roof', 'yard'].flatMap((station) => offline(ubx, station).observations);
  await eventually(() => expect(frameSet(ingest.sink.observations())).toEqual(frameSet(expected)));
  expect(ingest.sink.observations()).toContainEqual(
    expect.objectContaining({ station: 'roof', position: [6_378_137, 0, 0] }),
  );
});

test("a renamed listener gets its port back, and a caster is told the station's position", async () => {
  let request = '';
  const caster = `ntrip://127.0.0.1:${await serving((socket) => socket.on('data', (sent) => (request += sent)))}/VRS`;
  const port = await freePort();
  const path = join(temporaryFolder(), 'stations.yaml');
  writeFileSync(path, `- {id: old, source: "tcp-listen://:${port}"}`);
  const { app, sink } = await startIngest(['--stations', path]);
  writeFileSync(
    path,
    `- {id: new, source: "tcp-listen://:${port}"}\n- {id: vrs, source: "${caster}", position: {lat: 47.5, lon: 8}}`,
  );
  app.get(StationsReloader).reload();
  await eventually(() => expect(request).toMatch(/Ntrip-GGA: \$GPGGA,[\d.]+,4730\.0000,N,00800\.0000,E/));
  connect(port, '127.0.0.1').end(ubx);
  await eventually(() => expect(frameSet(sink.observations())).toEqual(frameSet(offline(ubx, 'new').observations)));
});
