import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createReader } from '#formats';
import { parseUtc } from '#gps';
import type { Observation } from '#health';
import { chance, simulate } from '#simulator';
import { lacks, SHARED } from '../../../test/support/requirements.js';
import { assessedHistory, historyLines, openStore, replayFeed } from '../store.testkit.js';

function read(name: string, day: string): Observation[] {
  const date = parseUtc(day) as number;
  const reader = createReader({ station: name, date, now: () => date });
  return [...reader.push(readFileSync(join(SHARED, 'data', 'archive', name))), ...reader.end()];
}

test.skipIf(lacks('shared')).each([
  ['a misfiled record', '2015-10-07', ['brdc2800.15n']],
  ['an outage across two files', '2020-05-14', ['brdc1350.20n', 'brdc1360.20n']],
  ['LNAV, CNAV and CNAV-2 records', '2026-03-09', ['BRD400DLR_S_20260680000_01D_MN.rnx.gz']],
])('%s, scattered among frames and a SEM almanac, give the history of assess', async (_, day, names) => {
  const noon = (parseUtc(day) as number) + 43_200;
  const entries = [9, 10, 18, 20].map((prn, index) => ({ prn, configuration: index + 1 }));
  const observations: Observation[] = [
    ...names.flatMap((name) => read(name, day)),
    ...simulate({ start: noon, stations: 2, prns: [9, 10, 18, 20], elevationMask: -90 }, 300),
    { type: 'almanac', station: 'file', format: 'SEM', time: noon - 3600, entries },
  ];
  const store = await openStore();
  const batchOf = (index: number) => Math.floor(chance(705, index) * 6);
  for (const batch of [0, 1, 2, 3, 4, 5, 2])
    await store.commit(observations.filter((_, index) => batchOf(index) === batch));

  const history = await store.history();
  expect(history).toEqual(assessedHistory(observations));
  expect(new Set(history.map(({ basis }) => basis))).toEqual(new Set(['observed', 'reported', 'archive']));
  expect(replayFeed(await store.feed())).toEqual(historyLines(history, store.now()));
  await store.database.query('TRUNCATE health_interval, configuration, claim; UPDATE record SET orbit_of = NULL');
  await store.projector.rebuild();
  expect(await store.history()).toEqual(history);
});
