import { formatUtc, MAX_PRN, type Orbit } from '#gps';
import { type Advisory, ADVISORY_CODES, type AdvisoryEvidence } from './advisory.js';
import { almanacAbsences, almanacDisagreements } from './almanacs.js';
import { configurationMismatches, impossibleRecords, indicationConflicts, misfiledRecords } from './conflicts.js';
import { notHeard } from './not-heard.js';
import { cutoverJumps, orbitDisagreements } from './orbits.js';
import type { Claim } from '../network/claims.js';

export { type Advisory, ADVISORY_CODES, type AdvisoryCode, type AdvisoryEvidence, type Listening } from './advisory.js';
export { listeningAfter, ORBIT_REACH_SECONDS } from './not-heard.js';
export { ALMANAC_ENTRY_SECONDS, ALMANAC_FILE_SECONDS } from './almanacs.js';
export { DATA_SET_REACH_SECONDS } from './orbits.js';

/** An advisory as `assess --json` and the API give it. */
export interface AdvisoryView extends Omit<Advisory, 'from' | 'to'> {
  readonly from: string;
  readonly to: string;
}

/** One satellite's advisories, in time order. */
export function satelliteAdvisories(prn: number, evidence: AdvisoryEvidence): Advisory[] {
  const intervals = evidence.intervals.filter((interval) => interval.prn === prn);
  const { listening = [] } = evidence;
  const configurations = evidence.configurations.filter((span) => span.prn === prn);
  const almanacs = evidence.claims.filter((claim) => claim.kind === 'almanac');
  const dataSets = evidence.claims
    .filter((claim) => claim.kind === 'data_set')
    .filter((set) => set.transmitter === prn);
  return [
    ...configurationMismatches(prn, intervals, configurations),
    ...indicationConflicts(prn, intervals),
    ...almanacDisagreements(prn, intervals, almanacs),
    ...almanacAbsences(prn, almanacs),
    ...misfiledRecords(prn, evidence.misfiled),
    ...impossibleRecords(prn, evidence.impossible ?? []),
    ...(listening.length > 0 ? notHeard(prn, intervals, listening, orbitsOf(prn, evidence)) : []),
    ...cutoverJumps(prn, dataSets),
    ...orbitDisagreements(prn, intervals, dataSets),
  ].sort((a, b) => a.from - b.from || ADVISORY_CODES.indexOf(a.code) - ADVISORY_CODES.indexOf(b.code));
}

function orbitsOf(prn: number, { claims, records = [] }: AdvisoryEvidence): Orbit[] {
  const placed = claims.flatMap((claim): readonly { readonly prn: number; readonly orbit?: Orbit }[] => {
    if (claim.kind === 'data_set') return [{ prn: claim.transmitter, orbit: claim.ephemeris.orbit }];
    return claim.kind === 'almanac' ? claim.entries : [];
  });
  return [...placed, ...records].flatMap((each) => (each.prn === prn && each.orbit) || []);
}

/** The advisories of every satellite, such as in the result of an Assessment: by satellite, then by time. */
export function advisoriesOf(evidence: AdvisoryEvidence): Advisory[] {
  const claimsAbout = Array.from({ length: MAX_PRN + 1 }, (): Claim[] => []);
  for (const claim of evidence.claims) {
    if (claim.kind === 'data_set') claimsAbout[claim.transmitter].push(claim);
    if (claim.kind === 'almanac')
      for (const prn of new Set(claim.entries.map((entry) => entry.prn))) claimsAbout[prn]?.push(claim);
  }
  return claimsAbout.flatMap((claims, prn) => (prn > 0 ? satelliteAdvisories(prn, { ...evidence, claims }) : []));
}

export function viewAdvisory(advisory: Advisory): AdvisoryView {
  return { ...advisory, from: formatUtc(advisory.from), to: formatUtc(advisory.to) };
}
