import { formatUtc, type GpsTime, parseUtc } from '#gps';
import type { RangingInterval } from '#ranging';
import { readRanging, readRangingRuns, type Sql, type StoredAlert, type Trouble, withAccusers } from '#store';

const keyOf = (prn: number): string => `ranging ${prn}`;

export interface RangeFaults {
  readonly troubles: Map<string, Trouble>;
  readonly resolutions: Map<string, NonNullable<StoredAlert['resolution']>>;
}

/**
 * The satellites that are `faulted`, by the key of the alert that each is about. A satellite that sets has not
 * recovered, so an open alert stays until it is measured as `nominal` again.
 */
export async function surveyRanges(
  sql: Sql,
  open: readonly StoredAlert[],
  now: GpsTime,
  prns: readonly number[] | undefined,
): Promise<RangeFaults> {
  const faulted = [...(await readRanging(sql, now)).values()].filter(
    ({ prn, state }) => state === 'faulted' && (prns?.includes(prn) ?? true),
  );
  const troubles = new Map((await withAccusers(sql, faulted)).map((fault) => [keyOf(fault.prn), troubleOf(fault)]));
  const resolutions: RangeFaults['resolutions'] = new Map();
  for (const { key, trouble } of open) {
    if (trouble.prn === null || key !== keyOf(trouble.prn) || troubles.has(key)) continue;
    const since = await readRangingRuns(sql, [trouble.prn], { from: parseUtc(trouble.since) ?? 0, to: now + 1 });
    const lastFault = since.findLastIndex(({ state }) => state === 'faulted');
    if (lastFault < 0) resolutions.set(key, 'retracted');
    else if (since.slice(lastFault).some(({ state }) => state === 'nominal')) resolutions.set(key, 'recovered');
    else troubles.set(key, trouble);
  }
  return { troubles, resolutions };
}

function troubleOf({ prn, from, accusers, worst }: RangingInterval): Trouble {
  const size = worst
    ? ` by up to ${Math.abs(worst.metres).toFixed(0)} m, against a tolerance of ${worst.tolerance.toFixed(1)} m`
    : '';
  const detail = `Two or more sites measure its range as wrong${size}.`;
  return {
    ...{ kind: 'satellite', status: 'unhealthy', prn, carrier: null, signals: [], station: null, outage: null },
    reasons: [{ code: 'range_fault', clause: 'SPS Performance Standard table 3.5-1', detail }],
    ...{ stations: accusers, confirmed: true, since: formatUtc(from) },
  };
}
