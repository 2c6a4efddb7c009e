import { EVERY_PRN, formatUtc, type GpsTime, parseUtc } from '#gps';
import { advisoryOfStep, type Step } from '#ranging';
import { readSteps, type Sql, type StoredAlert, type Trouble } from '#store';
import type { RangeFaults } from './range-faults.js';

const keyOf = (prn: number): string => `step ${prn}`;

/** The satellites that have the advisory `ephemeris_step`, by the key of the alert that each is about. */
export async function surveySteps(
  sql: Sql,
  open: readonly StoredAlert[],
  now: GpsTime,
  prns: readonly number[] = EVERY_PRN,
): Promise<RangeFaults> {
  const troubles = new Map((await readSteps(sql, prns, now)).map((step) => [keyOf(step.prn), troubleOf(step)]));
  const resolutions: RangeFaults['resolutions'] = new Map();
  for (const { key, trouble } of open) {
    if (trouble.prn === null || key !== keyOf(trouble.prn) || troubles.has(key)) continue;
    const then = await readSteps(sql, [trouble.prn], parseUtc(trouble.since) ?? now);
    resolutions.set(key, then.length > 0 ? 'recovered' : 'retracted');
  }
  return { troubles, resolutions };
}

/** It is only a warning, since the wrong set may be the old one. */
function troubleOf(step: Step): Trouble {
  return {
    ...{ kind: 'satellite', status: 'marginal', prn: step.prn, carrier: null, signals: [], station: null },
    reasons: [
      { code: 'ephemeris_step', clause: 'SPS Performance Standard table 3.5-1', detail: advisoryOfStep(step).detail },
    ],
    ...{ outage: null, stations: [], confirmed: false, since: formatUtc(step.from) },
  };
}
