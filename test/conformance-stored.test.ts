import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseUtc } from '#gps';
import { Projector } from '#store';
import { readInputs } from '../apps/cli/inputs.js';
import { assessedHistory, openStore } from '../libs/store/store.testkit.js';
import { breaches, conformanceCases, SUITES } from './support/conformance.js';
import { lacks } from './support/requirements.js';

const SEED = Number(process.env.PROPERTY_SEED ?? 705);
const PIECES = 4;

async function evidenceOf({ files, flags = [] }) {
  const flag = (name) => (flags.includes(name) ? flags[flags.indexOf(name) + 1] : undefined);
  const [observations, contents] = [[], []];
  const options = { date: flag('--date') && parseUtc(flag('--date')), station: flag('--station') };
  await readInputs(
    files,
    options,
    (read) => void observations.push(read),
    (read) => void contents.push(...read),
  );
  return { observations: observations.flat(), contents, profile: flag('--profile') };
}

/** In pieces that are cut by time, by station or at random, in any order, with one that comes twice. */
function deliveriesOf({ observations, contents }, seed) {
  const [draws] = fc.sample(fc.infiniteStream(fc.noBias(fc.nat())), { seed, numRuns: 1 });
  const draw = (count) => draws.next().value % count;
  const stations = [...new Set(observations.map(({ station }) => station))];
  const cut = [
    (_, index) => Math.floor((index * PIECES) / observations.length),
    ({ station }) => stations.indexOf(station) % PIECES,
    () => draw(PIECES),
  ][draw(3)];
  const pieces = Array.from({ length: PIECES }, () => ({ observations: [], contents: [] }));
  observations.forEach((each, index) => pieces[cut(each, index)].observations.push(each));
  for (const each of contents) pieces[draw(PIECES)].contents.push(each);
  return [...pieces, pieces[draw(PIECES)]]
    .map((piece) => ({ piece, place: draw(1000) }))
    .sort((a, b) => a.place - b.place)
    .map(({ piece }) => ({ receivedAt: Date.now(), live: false, ...piece }));
}

/** Returns a function that puts the database back as it is now, which is much quicker than making another. */
async function emptier(database) {
  const tables = await database.query(
    "SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'p') AND NOT relispartition AND relname <> 'migrations'",
  );
  await database.query('CREATE SCHEMA kept; CREATE TABLE kept.head AS TABLE head');
  const deletions = tables.map(({ relname }) => `DELETE FROM ${relname};`).join('');
  return () => database.query(`${deletions} INSERT INTO head TABLE kept.head`);
}

describe.skipIf(lacks('shared'))('through the database, in any order', () => {
  test.each(SUITES)('%s', { timeout: 600_000 }, async (suite) => {
    const store = await openStore();
    const empty = await emptier(store.database);
    for (const [index, each] of conformanceCases(suite).entries()) {
      await empty();
      const evidence = await evidenceOf(each);
      const projector = new Projector(store.database);
      await projector.configure({ profile: evidence.profile });
      for (const delivery of deliveriesOf(evidence, SEED + index)) await projector.commit([delivery]);
      while (await projector.rejudge());

      const history = await store.history();
      expect.soft(breaches(history, each), each.name).toEqual([]);
      expect
        .soft(history, each.name)
        .toEqual(assessedHistory([...evidence.observations, ...evidence.contents], evidence.profile));
    }
  });
});
