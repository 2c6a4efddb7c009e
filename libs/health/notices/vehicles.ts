import { DAY_SECONDS, type GpsTime } from '#gps';
import { OUTAGE_FILE_SUBJECT, stateAfter } from './chains.js';
import type { AlmanacRead, Notice } from '../model/observations.js';

/** A statement that a space vehicle had a PRN at a time: `first` as it took it, `last` as it gave it up. */
export interface VehicleSighting {
  readonly prn: number;
  readonly svn: number;
  readonly time: GpsTime;
  readonly edge?: 'first' | 'last';
}

export interface Vehicle {
  readonly svn: number;
  readonly block: string | null;
}

/** PRNs are reassigned, so an old sighting proves nothing. Most satellites get a notice every year. */
const SIGHTING_HOLDS_SECONDS = 400 * DAY_SECONDS;
/** An almanac's time of applicability lies some days after it was made. */
const SIGHTING_LEADS_SECONDS = 4 * DAY_SECONDS;

const IIR_M = [48, 49, 50, 52, 53, 55, 57, 58];
const LAST_SVN_OF_BLOCK = [
  [11, 'I'],
  [21, 'II'],
  [40, 'IIA'],
  [61, 'IIR'],
  [73, 'IIF'],
  [83, 'III'],
] as const;

export function blockOf(svn: number): string | null {
  return IIR_M.includes(svn) ? 'IIR-M' : (LAST_SVN_OF_BLOCK.find(([last]) => svn <= last)?.[1] ?? null);
}

export function vehicleSightings(
  notices: readonly Notice[],
  almanacs: readonly Pick<AlmanacRead, 'time' | 'entries'>[],
): VehicleSighting[] {
  const listed = almanacs.flatMap(({ time, entries }) =>
    entries.flatMap(({ prn, svn }) => (svn ? [{ prn, svn, time }] : [])),
  );
  return [...listed, ...notices.flatMap(sightingsIn)];
}

function sightingsIn(notice: Notice): VehicleSighting[] {
  const { kind, prn, svn, issued, start, stop } = notice;
  // The outage file starts a new vehicle's first outage at its launch, before it had the PRN.
  const during = notice.subject === OUTAGE_FILE_SUBJECT ? (stop ?? start) : start;
  const time = ['forecast', 'cancelled'].includes(stateAfter(notice)) ? (issued ?? start) : (during ?? issued);
  // At launch the PRN may still be in use by the vehicle that is to be replaced.
  if (prn === undefined || !svn || time === undefined || kind === 'LAUNCH') return [];
  if (kind === 'USABINIT') return [{ prn, svn, time, edge: 'first' }];
  const retirement: VehicleSighting[] = kind === 'DECOM' ? [{ prn, svn, time: stop ?? time, edge: 'last' }] : [];
  return [{ prn, svn, time }, ...retirement];
}

/** The vehicle that had a PRN at a time, where the sightings show it. */
export function vehicleAt(sightings: readonly VehicleSighting[], prn: number, time: GpsTime): Vehicle | undefined {
  const own = sightings
    .filter((sighting) => sighting.prn === prn)
    .sort((a, b) => a.time - b.time || Number(a.edge === 'last') - Number(b.edge === 'last') || a.svn - b.svn);
  const before = own.findLast((sighting) => sighting.time <= time);
  const next = own.find((sighting) => sighting.time > time);
  const after = next?.edge === 'first' ? undefined : next;
  const holds = (from: VehicleSighting): boolean =>
    from.edge !== 'last' &&
    (from.svn === after?.svn || time - from.time <= SIGHTING_HOLDS_SECONDS) &&
    !sightings.some((other) => other.svn === from.svn && other.time > from.time && other.time <= time);
  const leads = after && after.time - time <= SIGHTING_LEADS_SECONDS ? after : undefined;
  const svn = (before && holds(before) ? before : leads)?.svn;
  return svn === undefined ? undefined : { svn, block: blockOf(svn) };
}
