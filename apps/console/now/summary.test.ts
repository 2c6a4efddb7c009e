import { expect, test } from 'vitest';
import type { SatelliteState } from '#contract';
import { withdrawn } from '../status/expiry.js';
import { summarize } from './summary.js';

const IDLE = { unacknowledgedAlerts: 0, troubledStations: 0 };
const healthy = { status: 'healthy', unusableBecause: [] };
const unhealthy = (kind: string) => ({ status: 'unhealthy', unusableBecause: [], outage: { kind, nanu: null } });

function satellite(prn: number, carriers = {}, signals = {}): SatelliteState {
  const L5 = unhealthy('pre_operational');
  return {
    prn,
    ranging: { state: 'nominal' },
    carriers: { L1: healthy, L2: healthy, L5, ...carriers },
    signals: { L1CA: healthy, L1C: healthy, L2C: healthy, L5, ...signals },
  } as SatelliteState;
}

test.each([
  ['pre-operational L5 needs nobody', satellite(2), 'healthy', 'No fault'],
  ['a new fault on L5 does', satellite(2, { L5: unhealthy('unannounced') }), 'unhealthy', 'G02 needs attention'],
  [
    'so does a signal whose carrier is healthy',
    satellite(2, {}, { L1CA: { status: 'marginal' } }),
    'marginal',
    'G02 needs attention',
  ],
  ['a scheduled outage is expected', satellite(2, { L1: unhealthy('scheduled') }), 'healthy', 'No unexpected fault'],
  ['nothing is claimed of the unobserved', withdrawn(satellite(2)), 'healthy', 'No fault on the 1 satellite observed'],
])('%s', (_, second, look, headline) => {
  expect(summarize([satellite(1), second], IDLE)).toMatchObject({ look, headline });
});

test('a satellite that is wrong while it says healthy is a fault, also in the past', () => {
  const ruledOut = satellite(2, { L1: { ...healthy, unusableBecause: ['range_fault'] } });
  const summaries = ['faulted', 'suspect'].map((state) => summarize([{ ...ruledOut, ranging: { state } }]));
  expect(summaries).toMatchObject([{ look: 'unhealthy', headline: 'G02 had a fault' }, { look: 'marginal' }]);
});

test('an answer that has run out calls no range nominal, and keeps its alarm', () => {
  const stateOf = (state) => withdrawn({ ...satellite(1), ranging: { state } }).ranging.state;
  expect(['nominal', 'faulted'].map(stateOf)).toEqual(['not_monitored', 'faulted']);
});

test('no evidence is not good news', () => {
  expect(summarize([withdrawn(satellite(1))], IDLE).look).toBe('unknown');
});

test('an alert that nobody has acknowledged is not good news either', () => {
  expect(summarize([satellite(1)], { ...IDLE, unacknowledgedAlerts: 1 }).look).toBe('marginal');
});
