import type { GpsTime } from '#gps';
import { DATA_SET_REACH_SECONDS, setsInForce } from '#health';
import {
  compareSteps,
  ephemerisSteps,
  MODERN_SIGNALS,
  modernSetsOfArchive,
  modernSetsOfClaim,
  modernSteps,
  notableCutovers,
  type Step,
  STEP_SHOWN_SECONDS,
} from '#ranging';
import { storableTime } from '../database/snapshot.js';
import type { Sql } from '../database/sql.js';
import { readDataSets } from '../tables/claims.js';
import { readHead } from '../tables/head.js';
import { readRecords } from '../tables/records.js';
import { readSiteMap } from '../tables/site-maps.js';
import { readFramesBehind, readSets } from './sets.js';

/** The steps between data sets that are shown at a time. */
export async function readSteps(sql: Sql, prns: readonly number[], at: GpsTime, knownAt?: Date): Promise<Step[]> {
  const time = storableTime(at);
  const scopes = prns.map((prn) => ({ prn, from: time - STEP_SHOWN_SECONDS, to: time + 1 }));
  const sets = await readSets(sql, scopes, knownAt);
  return [...prns.flatMap((prn) => ephemerisSteps(sets.of(prn))), ...(await readModernSteps(sql, prns, time, knownAt))]
    .filter(({ from, to }) => from <= time && time < to)
    .sort(compareSteps);
}

/** Ranging needs only LNAV sets, so these are not stored as sets, and are worked out from the log. */
async function readModernSteps(sql: Sql, prns: readonly number[], time: GpsTime, knownAt?: Date): Promise<Step[]> {
  const period = { from: time - DATA_SET_REACH_SECONDS, to: time + 1 };
  const head = await readHead(sql);
  const context = { profile: head.profile, siteMap: await readSiteMap(sql, head) };
  const claims = await readDataSets(sql, prns, period, knownAt);
  // Records carry no stamp of when we learnt of them.
  const records = await readRecords(sql, knownAt ? [] : prns.map((prn) => ({ ...period, prn })));
  const archived = records.flatMap((own) =>
    MODERN_SIGNALS.flatMap((signal) =>
      setsInForce(own, signal, context).flatMap((set) => modernSetsOfArchive(set, signal)),
    ),
  );
  const cutovers = notableCutovers([...archived, ...claims.flatMap(modernSetsOfClaim)]).filter(
    ({ set }) => set.from > time - STEP_SHOWN_SECONDS,
  );
  const behind = cutovers.flatMap(({ old, set }) => [old.claim ?? [], set.claim ?? []].flat());
  return modernSteps(cutovers, await readFramesBehind(sql, behind, context.siteMap));
}
