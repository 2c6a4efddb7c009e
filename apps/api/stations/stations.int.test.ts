import { afterAll, beforeAll, expect, test } from 'vitest';
import { formatUtc, toUnixMs } from '#gps';
import { Simulation } from '#simulator';
import { present, startApi } from '../api.testkit.js';

const end = present();
const faults = [
  { kind: 'lying', station: 'sim-02' },
  { kind: 'noisy', station: 'sim-05' },
  { kind: 'wrong_prn', station: 'sim-07' },
  { kind: 'wrong_clock', station: 'sim-09' },
  { kind: 'dead', station: 'sim-11', from: end - 200 },
  { kind: 'crc_failure', prn: 11, signal: 'L5' },
];
const simulation = new Simulation({ start: end - 300, stations: 20, faults });
const observations = simulation.advanceTo(end);
const sentBy = (name) => observations.filter(({ station }) => station === name);

let api;
let stations;
beforeAll(async () => {
  api = await startApi();
  const receivedAt = Date.now();
  const deliveries = simulation.stations.map(({ name }) => {
    if (name === 'sim-11') return { live: true, receivedAt: toUnixMs(end - 200), observations: sentBy(name) };
    if (name === 'sim-13')
      return { live: true, receivedAt, observations: sentBy(name).filter(({ time }) => time < end - 90) };
    return { live: name !== 'sim-15', receivedAt, observations: sentBy(name) };
  });
  await api.projector.commit(deliveries);
  stations = (await api.get('/v1/stations')).items;
});
afterAll(() => api.close());

test("problems point at the bad stations and no others, whatever a satellite's own fault", () => {
  const blamed = stations.flatMap(({ id, problems }) => problems.map(({ code }) => `${id} ${code}`));
  // LNAV names no PRN, so it is the orbit that shows a wrong one.
  expect(blamed).toEqual(['sim-02 outvoted', 'sim-05 noisy', 'sim-07 wrong_prn', 'sim-09 wrong_time', 'sim-13 late']);
});

test('a station is online, late, silent or a recording', () => {
  const unusual = stations.filter(({ state }) => state !== 'online').map(({ id, state }) => `${id} ${state}`);
  expect(unusual).toEqual(['sim-11 silent', 'sim-13 late', 'sim-15 recording']);
});

test('a station has its counts, its position, and the sky that it tracks', async () => {
  const { hours, ...station } = await api.get('/v1/stations/sim-01');
  expect(station).toEqual({ ...stations[0], decisions: [] });
  const frames = sentBy('sim-01').filter(({ type }) => type === 'frame');
  const total = (counts) => Object.values(counts).reduce((sum, count) => sum + count);
  expect(total(station.counts)).toBe(frames.length);
  expect(total(hours.map(({ counts }) => total(counts)))).toBe(frames.length);
  expect(station).toMatchObject({ lastFrame: formatUtc(end), signals: ['L1CA', 'L1C', 'L2C', 'L5'] });
  station.position.ecef.forEach((metres, axis) =>
    expect(metres).toBeCloseTo(sentBy('sim-01').find(({ type }) => type === 'position').position[axis], 1),
  );

  const tracked = station.satellites.filter(({ signals }) => signals.length > 0);
  expect(tracked.map(({ prn }) => prn)).toEqual(
    [...new Set(frames.filter(({ time }) => time > end - 30).map(({ prn }) => prn))].sort((a, b) => a - b),
  );
  for (const { signals, elevation } of station.satellites) {
    // The simulated receivers' mask is 5°.
    expect(elevation).toSatisfy((degrees) => (signals.length > 0 ? degrees > 4.5 : degrees < 5.5));
  }
});

test('at a time before it began, a station tracks nothing', async () => {
  const { satellites } = await api.get(`/v1/stations/sim-01?at=${formatUtc(end - 400)}`);
  expect(satellites.length).toBeGreaterThan(0);
  expect(satellites.flatMap(({ signals }) => signals)).toEqual([]);
});

test('stations are paged by name, and one that was never heard is a 404', async () => {
  const first = await api.get('/v1/stations?limit=15');
  const second = await api.get(`/v1/stations?limit=15&after=${first.next}`);
  expect([...first.items, ...second.items].map(({ id }) => id)).toEqual(stations.map(({ id }) => id));
  expect(second.next).toBeNull();
  expect((await api.request('/v1/stations/sim%2F01')).status).toBe(404);
});

test('metrics give the status of each carrier now, and the stations in each state', async () => {
  await api.projector.tick();
  const lines = (await api.get('/metrics')).split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      'navhealth_carrier_status{prn="11",carrier="L5",status="unhealthy"} 1',
      'navhealth_carrier_status{prn="11",carrier="L5",status="healthy"} 0',
      'navhealth_carrier_outage{prn="11",carrier="L5",kind="pre_operational"} 1',
      'navhealth_projection_stalled 0',
      'navhealth_stations{state="recording"} 1',
      expect.stringMatching(/^navhealth_data_age_seconds \d+$/),
    ]),
  );
});
