import fc from 'fast-check';
import { expect, test } from 'vitest';
import { gpsTime, SIGNALS } from '#gps';
import { SATELLITE_FAULTS, simulate, spreadStations } from '#simulator';
import { Assessment } from './assess/assessment.js';
import { isBadNews } from './model/verdict.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 40);
const SEED = Number(process.env.PROPERTY_SEED ?? 705);

// The run crosses a routine cutover, and the end of a week.
const START = gpsTime(2400, 0) - 420;
const SECONDS = 900;
const PRNS = [4, 11, 14, 18];
const SITES = spreadStations(5);

/** The table "Delays" of docs/rules.md: the longest from the start of a fault until the signal is not usable. */
const DELAYS = {
  alert_flag: { L1CA: 6, L2C: 12, L5: 6 },
  bad_preamble: { L1CA: 6, L2C: 12, L5: 6 },
  parity_failure: { L1CA: 6 },
  crc_failure: { L2C: 60, L5: 30 },
  health_word: { L1CA: 30 },
  carrier_health_bit: { L2C: 48, L5: 24 },
  l1c_health_bit: { L1C: 18 },
  outage: { L1CA: 30, L2C: 48, L5: 24, L1C: 18 },
  ura_index: { L1CA: 30, L2C: 48, L5: 24 },
  constant_bits: { L1CA: 30, L2C: 48, L5: 24 },
  default_data: { L1CA: 30, L2C: 48, L5: 24 },
  toe_not_current: { L2C: 48, L5: 24 },
  toe_toc_mismatch: { L2C: 108, L5: 54 },
  top_mismatch: { L2C: 108, L5: 54 },
  iode_iodc_mismatch: { L1CA: 66 },
  untrackable: { L1CA: 120, L2C: 120, L5: 120, L1C: 120 },
};
/** Whatever else goes wrong. */
const LONGEST = { L1CA: 150, L2C: 168, L5: 144, L1C: 138 };
/** A site that has an intact frame shows that these are not the satellite's faults. */
const OF_RECEPTION = ['parity_failure', 'crc_failure', 'default_data', 'untrackable'];

const period = fc
  .tuple(fc.integer({ min: 0, max: SECONDS - 200 }), fc.integer({ min: 6, max: 500 }))
  .map(([from, length]) => ({ from: START + from, to: START + Math.min(SECONDS, from + length) }));
const satelliteFault = fc
  .tuple(fc.constantFrom(...Object.keys(DELAYS)), fc.constantFrom(...PRNS), period)
  .map(([kind, prn, during]) => ({ kind, prn, ...during }));
const stationFault = (kinds, sites) =>
  fc.tuple(fc.constantFrom(...kinds), fc.constantFrom(...sites), period).map(([kind, { name }, during]) => ({
    kind,
    station: name,
    ...during,
    ...(kind === 'wrong_clock' && { value: 48 }),
  }));
const ANY_KIND = ['lying', 'noisy', 'dead', 'jammed', 'wrong_prn', 'wrong_clock'];

const observe = (faults, stations = SITES) =>
  simulate({ start: START, stations, prns: PRNS, elevationMask: -90, l5Operational: true, faults }, SECONDS);

function judge(observations) {
  const assessment = new Assessment();
  assessment.add(observations);
  return assessment.finish().intervals.filter(({ subject }) => subject.startsWith('signal:'));
}

/** The same receiver under more names. */
const doubled = (observations, name) =>
  observations.flatMap((each) =>
    each.station === name ? ['', '-b', '-c'].map((end) => ({ ...each, station: name + end })) : each,
  );

/** The healthy intervals that a fault outlasts by more than its delay. Only a healthy signal can be usable. */
function lateHealth(intervals, fault, delays) {
  return SATELLITE_FAULTS[fault.kind].signals.flatMap((signal) =>
    intervals
      .filter(({ prn, subject, status }) => prn === fault.prn && subject === `signal:${signal}` && status === 'healthy')
      .filter(({ from, to }) => Math.max(from, fault.from + delays[signal]) < Math.min(to, fault.to))
      .map(
        ({ from, to }) =>
          `${JSON.stringify(fault)}: ${signal} is healthy from ${from - fault.from} to ${to - fault.from}`,
      ),
  );
}

const holds = (property) => fc.assert(property, { seed: SEED, numRuns: RUNS, endOnFailure: true });

test('a fault shows within its delay, whatever two of five sites do, even under many names', () => {
  let shown = 0;
  const faulty = fc.array(stationFault(ANY_KIND, SITES.slice(0, 2)), { maxLength: 4 });
  holds(
    fc.property(satelliteFault, faulty, fc.boolean(), (fault, ofStations, isHidden) => {
      let observations = observe([fault, ...ofStations]);
      if (isHidden && !OF_RECEPTION.includes(fault.kind)) {
        const hiding = observe(ofStations).filter(({ station }) => station === SITES[0].name);
        observations = [...observations.filter(({ station }) => station !== SITES[0].name), ...hiding];
      }
      const intervals = judge(doubled(observations, SITES[0].name));
      expect(lateHealth(intervals, fault, DELAYS[fault.kind])).toEqual([]);
      shown += intervals.filter(({ prn, status }) => prn === fault.prn && status === 'unhealthy').length;
    }),
  );
  expect(shown).toBeGreaterThan(RUNS / 4);
});

test('healthy runs out, however many faults coincide and however poorly the sites receive', () => {
  const poor = fc.array(stationFault(['noisy', 'dead', 'jammed', 'wrong_clock'], SITES.slice(0, 2)), { maxLength: 8 });
  holds(
    fc.property(fc.array(satelliteFault, { minLength: 2, maxLength: 10 }), poor, (faults, ofStations) => {
      const intervals = judge(observe([...faults, ...ofStations], SITES.slice(0, 2)));
      expect(faults.flatMap((fault) => lateHealth(intervals, fault, LONGEST))).toEqual([]);
    }),
  );
});

test('no single site, under any number of names, makes a good satellite bad against two others', () => {
  const sites = SITES.slice(0, 3);
  const faulty = fc.array(stationFault(ANY_KIND, [sites[0]]), { minLength: 1, maxLength: 4 });
  holds(
    fc.property(faulty, fc.array(satelliteFault, { maxLength: 3 }), (ofStation, invented) => {
      const own = observe([...ofStation, ...invented], sites).filter(({ station }) => station === sites[0].name);
      const others = observe([], sites).filter(({ station }) => station !== sites[0].name);
      const intervals = judge([...doubled(own, sites[0].name), ...others]);
      // Under a wrong PRN it may also speak of a satellite that the others do not hear, but only on its own word.
      const accused = intervals.filter(({ status }) => isBadNews(status));
      expect(accused.filter(({ prn, confirmed }) => PRNS.includes(prn) || confirmed)).toEqual([]);
      const settled = intervals.filter(
        ({ prn, from, to }) => PRNS.includes(prn) && from < START + SECONDS && to > START + 60,
      );
      expect(settled.filter(({ status }) => status !== 'healthy')).toEqual([]);
      expect(new Set(settled.map(({ prn, subject }) => prn + subject)).size).toBe(PRNS.length * SIGNALS.length);
    }),
  );
});

test('a weaker witness never ends bad news: what two sites saw stands when only a third is left', () => {
  const sites = SITES.slice(0, 3);
  const kind = fc.constantFrom('health_word', 'carrier_health_bit', 'l1c_health_bit', 'ura_index');
  holds(
    fc.property(kind, fc.integer({ min: 200, max: 700 }), (kind, seconds) => {
      const [fault, gone] = [{ kind, prn: PRNS[0], from: START + 100 }, START + seconds];
      const seen = observe([fault], sites).filter(({ station, time }) => station !== sites[0].name && time <= gone);
      const third = observe([], sites).filter(({ station }) => station === sites[0].name);
      // Their last evidence is at most one interval before they go, and counts for 120 s and one interval.
      expect(lateHealth(judge([...seen, ...third]), { ...fault, to: gone + 120 }, DELAYS[kind])).toEqual([]);
    }),
  );
});
