import { CARRIER_OF, CONFIGURATIONS, rulesOut, satelliteName, SIGNALS } from '#gps';
import type { ConfigurationSpan } from '../network/configuration.js';
import { unitePeriods } from '../model/periods.js';
import type { RecordRead } from '../model/observations.js';
import { hasReason } from '../model/reasons.js';
import type { Interval } from '../model/verdict.js';
import { type Advisory, heardOn, intervalsOn, overlaps } from './advisory.js';

/** A signal that its configuration code rules out has a verdict from its own frames. */
export function configurationMismatches(
  prn: number,
  intervals: readonly Interval[],
  configurations: readonly ConfigurationSpan[],
): Advisory[] {
  return SIGNALS.flatMap((signal) =>
    configurations
      .filter(({ code }) => rulesOut(code, signal))
      .flatMap((span) => {
        const detail = `${signal} is being received, though configuration code ${span.code} (Block ${CONFIGURATIONS[span.code]?.block}) has no ${signal}.`;
        const periods = overlaps([span], heardOn(intervals, signal));
        return periods.map((period): Advisory => ({ code: 'configuration_mismatch', prn, signal, ...period, detail }));
      }),
  );
}

/** Type 10 calls a whole carrier bad while a signal on it is healthy by its own data. */
export function indicationConflicts(prn: number, intervals: readonly Interval[]): Advisory[] {
  return SIGNALS.flatMap((signal) => {
    const carrier = CARRIER_OF[signal];
    const bad = intervalsOn(intervals, `carrier:${carrier}`).filter((each) => hasReason(each, 'carrier_health_bit'));
    const good = intervalsOn(intervals, `signal:${signal}`).filter(({ status }) => status === 'healthy');
    const detail = `Message type 10 calls all of ${carrier} bad, but ${signal} is healthy by its own data.`;
    return overlaps(bad, good).map((period): Advisory => ({
      code: 'indications_conflict',
      prn,
      carrier,
      signal,
      ...period,
      detail,
    }));
  });
}

export function misfiledRecords(prn: number, misfiled: ReadonlyMap<RecordRead, number>): Advisory[] {
  const own = [...misfiled].filter(([record]) => record.prn === prn);
  return [...new Set(own.map(([, owner]) => owner))].flatMap((owner) => {
    const fits = own.filter((each) => each[1] === owner).map(([{ time, fitEnd }]) => ({ from: time, to: fitEnd }));
    const detail = `A record filed under ${satelliteName(prn)} holds the orbit of ${satelliteName(owner)}, and was set aside.`;
    return unitePeriods(fits).map((period): Advisory => ({ code: 'misfiled_record', prn, ...period, detail }));
  });
}

export function impossibleRecords(prn: number, impossible: readonly RecordRead[]): Advisory[] {
  const fits = impossible
    .filter((record) => record.prn === prn)
    .map(({ time, fitEnd }) => ({ from: time, to: fitEnd }));
  const detail = `A record of ${satelliteName(prn)} has a toe that its message cannot carry, and was set aside.`;
  return unitePeriods(fits).map((period) => ({ code: 'impossible_record', prn, ...period, detail }));
}
