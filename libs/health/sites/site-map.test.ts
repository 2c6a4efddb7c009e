import fc from 'fast-check';
import { expect, test } from 'vitest';
import { distance } from '#gps';
import { changedExclusions, Roster } from './roster.js';
import { SiteMap } from './site-map.js';

const rosterOf = (...decisions) =>
  new Roster(decisions.map(([station, terms], id) => ({ id: String(id), station, ...terms })));

test('two stations are one site just if a chain of steps of at most 1 km joins them', () => {
  const metres = fc.integer({ min: -1500, max: 1500 });
  const property = fc.property(fc.array(fc.tuple(metres, metres, metres), { maxLength: 8 }), (positions) => {
    const stays = new Map(positions.map((position, index) => [`s${index}`, [{ time: 0, position }]]));
    const { siteOf } = new SiteMap({ stays, groups: [], numberOf: () => undefined }).at(0);
    positions.forEach((start, index) => {
      const reached = new Set([start]);
      for (const one of reached) for (const other of positions) if (distance(one, other) <= 1000) reached.add(other);
      expect(positions.map((_, other) => siteOf(`s${other}`) === siteOf(`s${index}`))).toEqual(
        positions.map((each) => reached.has(each)),
      );
    });
  });
  fc.assert(property, { seed: 705, numRuns: 300 });
});

test("a quarantine and a station's retraction follow a new name, and an import's retraction does not", () => {
  const roster = rosterOf(
    ['old', { action: 'quarantine', from: 100 }],
    ['old', { action: 'retract', from: 10, to: 20 }],
    ['old', { action: 'retract', from: 30, to: 40, import: '7' }],
    ['old', { action: 'rename', name: 'new' }],
    ['new', { action: 'release', from: 200 }],
  );
  const times = [9, 10, 20, 30, 100, 200];
  expect(times.filter((time) => roster.excludes('old', time))).toEqual([10, 30, 100]);
  expect(times.filter((time) => roster.excludes('new', time))).toEqual([10, 100]);
});

test('undoing one of two retractions changes only what the other does not cover', () => {
  const both = [
    ['a', { action: 'retract', to: 50 }],
    ['a', { action: 'retract', from: 30 }],
  ];
  const undone = rosterOf(...both, ['a', { action: 'restore', retraction: '1' }]);
  expect(changedExclusions(rosterOf(...both), undone)).toEqual([{ name: 'a', from: 50, to: Infinity }]);
});
