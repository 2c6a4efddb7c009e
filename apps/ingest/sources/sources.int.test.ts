import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, freePort, temporaryFolder } from '../../../test/support/processes.js';
import { Sources } from '../index.js';
import { frameSet, offline, recording, START, startIngest } from '../ingest.testkit.js';
import { serving } from './source.testkit.js';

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
