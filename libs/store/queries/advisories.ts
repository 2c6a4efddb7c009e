import type { GpsTime } from '#gps';
import {
  advisoriesOf,
  type Advisory,
  ALMANAC_ENTRY_SECONDS,
  ALMANAC_FILE_SECONDS,
  BLOCK_SECONDS,
  blockStart,
  DATA_SET_REACH_SECONDS,
  isImpossible,
  type Listening,
  listeningAfter,
  MAX_RECORD_SECONDS,
  NO_STATIONS,
  type RecordRead,
  splitPeriod,
  SUBJECTS,
} from '#health';
import { advisoryOfStep } from '#ranging';
import { storableTime } from '../database/snapshot.js';
import { query, type Sql } from '../database/sql.js';
import type { StationDirectory } from '../log/stations.js';
import { activityKey, readActivity } from '../tables/activity.js';
import { RECORD_COUNTS } from '../tables/decisions.js';
import { readIntervals } from '../tables/intervals.js';
import { readSiteMap } from '../tables/site-maps.js';
import { readAlmanacClaims } from './almanacs.js';
import { readDataSets } from '../tables/claims.js';
import { readConfigurations } from './configurations.js';
import type { AskedMoment } from './moment.js';
import { readOrbits } from './orbits.js';
import { readSteps } from '../ranges/steps.js';

/** How far back it is told since when a satellite has not been heard. */
const LISTENING_BLOCKS = 10;

/** The advisories of some satellites in force at a time. One that began before the evidence that is read starts with it. */
export async function readAdvisories(
  sql: Sql,
  prns: readonly number[],
  moment: AskedMoment,
  directory: StationDirectory,
): Promise<Advisory[]> {
  const { knownAt } = moment;
  const at = storableTime(moment.at);
  const period = { from: at - DATA_SET_REACH_SECONDS, to: at + 1 };
  const scopes = prns.flatMap((prn) => SUBJECTS.map((subject) => ({ prn, subject, ...period })));
  const intervals = (await readIntervals(sql, scopes, { knownAt })).flat();
  const claims = [
    ...(await readDataSets(sql, prns, period, knownAt)),
    ...(await readAlmanacClaims(sql, {
      prns,
      at,
      knownAt,
      seconds: ALMANAC_ENTRY_SECONDS,
      fileSeconds: ALMANAC_FILE_SECONDS,
    })),
  ];
  // Nothing notes when a record was set aside, or when we learnt what a station was receiving.
  const setAside = knownAt ? [] : await readRecordsSetAside(sql, prns, at);
  const listening = knownAt ? [] : await readListening(sql, moment, directory);
  const orbits = await readOrbits(sql, listening.length > 0 ? prns : [], at);
  const steps = await readSteps(sql, prns, at, knownAt);
  return advisoriesOf({
    ...{ intervals, claims, listening, configurations: await readConfigurations(sql, at, knownAt) },
    misfiled: new Map(setAside.flatMap(({ body, orbit_of: owner }) => (owner === null ? [] : [[body, owner]]))),
    impossible: setAside.map(({ body }) => body).filter(isImpossible),
    records: [...orbits].map(([prn, { orbit }]) => ({ prn, orbit })),
  })
    .concat(steps.map(advisoryOfStep))
    .filter(({ prn, from, to }) => prns.includes(prn) && from <= at && at < to);
}

/** The misfiled ones, and those that may be impossible. */
function readRecordsSetAside(
  sql: Sql,
  prns: readonly number[],
  at: GpsTime,
): Promise<{ body: RecordRead; orbit_of: number | null }[]> {
  return query(
    sql,
    `SELECT body, orbit_of FROM record WHERE prn = ANY ($1::smallint[]) AND time <= $2 AND time > $2 - ${MAX_RECORD_SECONDS}
       AND (orbit_of IS NOT NULL OR fit_end > $2) AND ${RECORD_COUNTS}`,
    [prns, at],
  );
}

async function readListening(sql: Sql, { at, head }: AskedMoment, directory: StationDirectory): Promise<Listening[]> {
  const end = blockStart(storableTime(at));
  const starts = splitPeriod(
    { from: Math.max(0, end - LISTENING_BLOCKS * BLOCK_SECONDS), to: Math.max(0, end) },
    BLOCK_SECONDS,
  ).map(({ from }) => from);
  const activities = await readActivity(
    sql,
    starts.map((start) => activityKey('L1CA', start)),
  );
  const nameOf = await directory.namer(
    sql,
    [...activities.values()].flat().reduce((all, each) => all | each, NO_STATIONS),
  );
  const siteMap = await readSiteMap(sql, head);
  return starts
    .flatMap((start) => {
      const activity = activities.get(activityKey('L1CA', start));
      return activity ? listeningAfter(start, activity, siteMap, nameOf) : [];
    })
    .filter(({ sites }) => sites.length >= 2);
}
