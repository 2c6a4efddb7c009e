import { describe, expect, test } from 'vitest';
import { viewInterval } from '#health';
import { HIGHEST, judged, simulated, SITES, START, withErrors } from '../ranging.testkit.js';
import { dark, DARK, framesOf, losing, network, PRN } from './dropout.testkit.js';

const END = START + 900 + 120;
const isAlarm = ({ reasons }) => reasons.some(({ code }) => code === 'untrackable');
const alarmsIn = (inputs) =>
  judged(inputs)
    .health.intervals.filter((interval) => interval.subject === 'signal:L1CA' && isAlarm(interval))
    .map(({ prn, from, to }) => ({ prn, from, to }));
const without = (inputs, isGone) => inputs.filter((input) => input.type !== 'epoch' || !isGone(input));

describe('a satellite that goes dark', () => {
  test('is untrackable after five slots, and its old record never makes it healthy again', () => {
    const { health } = judged(dark(network('ab'), {}, DARK + 300));
    const own = health.intervals.filter(({ prn, subject }) => prn === PRN && subject === 'carrier:L1');
    expect(own).toMatchObject([
      { status: 'healthy', basis: 'archive', to: DARK + 24 },
      { status: 'unhealthy', basis: 'observed', confirmed: true, from: DARK + 24, to: DARK + 300 },
    ]);
    expect(viewInterval(own[1], health.nameOf)).toMatchObject({
      stations: ['a', 'b'],
      reasons: [{ code: 'untrackable' }],
    });
  });

  test('takes three epochs where they come every 30 s', () => {
    const sparse = without(dark(network('ab')), ({ time }) => time % 30 !== 0);
    expect(alarmsIn(sparse)).toEqual([{ prn: PRN, from: DARK + 60, to: END }]);
  });

  test('is seen although one receiver lets go a little later', () => {
    expect(alarmsIn(dark(network('ab'), { b: DARK + 12 }))).toEqual([{ prn: PRN, from: DARK + 36, to: END }]);
  });

  test('waits for a station that was measuring it and has gone quiet', () => {
    const quiet = without(dark(network('abc')), ({ station, time }) => station === 'c' && time >= DARK);
    expect(alarmsIn(quiet)).toEqual([{ prn: PRN, from: DARK + 114, to: END }]);
  });

  test('is seen although a spoofed station goes on measuring it', () => {
    const spoofed = withErrors(
      dark(network('abc'), { c: Infinity }),
      (prn, { station }) => station === 'c' && prn * 90,
    );
    expect(alarmsIn(spoofed)).toEqual([{ prn: PRN, from: DARK + 24, to: END }]);
  });

  test('is seen together with a second one', () => {
    const two = losing(network('ab'), ({ time }, prn) => time >= DARK && HIGHEST.slice(0, 2).includes(prn));
    expect(alarmsIn(two)).toHaveLength(2);
  });

  test('has one alarm if its frames stop too', () => {
    const frames = ['a', 'b'].flatMap((name) => framesOf(name, (time) => time < DARK));
    expect(alarmsIn([...dark(network('ab')), ...frames])).toEqual([{ prn: PRN, from: DARK + 24, to: END }]);
  });
});

describe('the alarm ends', () => {
  test('for good when a witness has been down', () => {
    const isDown = ({ station, time }) => station === 'b' && time > DARK + 60 && time < DARK + 300;
    expect(alarmsIn(without(dark(network('ab')), isDown))).toEqual([{ prn: PRN, from: DARK + 24, to: DARK + 180 }]);
  });

  test('when another station gets frames', () => {
    const inputs = [...dark(network('ab')), ...framesOf('c', (time) => time >= DARK + 300 && time < DARK + 400)];
    expect(alarmsIn(inputs)).toEqual([{ prn: PRN, from: DARK + 24, to: DARK + 300 }]);
  });

  test('when the satellite sinks to 15°, and one that sets raises none', () => {
    const hour = simulated({ stations: SITES.slice(0, 2), elevationMask: 14 }, 3600).filter(
      ({ type, time }) => type !== 'frame' || time <= START + 60,
    );
    const epochs = hour.filter(({ type, station }) => type === 'epoch' && station === 'a');
    const measures = ({ satellites }, prn) => satellites.some((each) => each.prn === prn);
    const setting = HIGHEST.findLast((prn) => measures(epochs[200], prn) && !measures(epochs.at(-1), prn));
    const setAt = epochs.findLast((epoch) => measures(epoch, setting)).time;
    expect(alarmsIn(hour)).toEqual([]);
    const [alarm] = alarmsIn(losing(hour, ({ time }, prn) => prn === setting && time >= DARK));
    expect(alarm.to).toBeGreaterThan(setAt - 600);
    expect(alarm.to).toBeLessThan(setAt);
  });
});

const beside = (inputs, name) =>
  inputs.flatMap((input) => (input.station === 'a' ? [input, { ...input, station: name }] : input));

test.each([
  ['one site', () => dark(network('a'))],
  ['two receivers at one site', () => dark(beside(network('a'), 'spare'))],
  ['four missed epochs', () => dark(network('ab'), {}, DARK + 24)],
  ['two sites that lose it one after the other', () => dark(network('ab'), { b: DARK + 60 })],
  ['a third site that measures it for longer', () => dark(network('abc'), { c: DARK + 200 })],
  [
    'a third site that measures it only every minute',
    () => without(dark(network('abc'), { c: Infinity }), ({ station, time }) => station === 'c' && time % 60 !== 0),
  ],
  [
    'a station without a position that measures it',
    () => dark(network('abc'), { c: Infinity }).filter(({ type, station }) => type !== 'position' || station !== 'c'),
  ],
  [
    'a station that gets its frames for longer',
    () => [...dark(network('ab')), ...framesOf('c', (time) => time < DARK + 90)],
  ],
  ['stations that go down', () => without(network('ab'), ({ time }) => time >= DARK)],
  [
    'sites that lose three satellites at once',
    () => losing(network('ab'), ({ time }, prn) => time >= DARK && HIGHEST.slice(0, 3).includes(prn)),
  ],
  ['sites that are spoofed', () => withErrors(dark(network('ab')), (prn, { time }) => time >= DARK && prn * 90)],
])('there is no alarm from %s', (_, inputs) => {
  expect(alarmsIn(inputs())).toEqual([]);
});
