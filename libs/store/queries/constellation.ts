import type { Constellation, SatelliteState, SubjectState } from '#contract';
import {
  CARRIERS,
  CONFIGURATIONS,
  EVERY_PRN,
  formatUtc,
  type GpsTime,
  satelliteName,
  SIGNALS,
  towOf,
  weekOf,
} from '#gps';
import { countStations, NO_STATIONS, type NoticeChain, type Subject, SUBJECTS } from '#health';
import type { Sql } from '../database/sql.js';
import type { Catalogue } from './catalogue.js';
import { readConfigurations } from './claims.js';
import { type Standing, standingOf } from './fail-safe.js';
import { readLastIntervals } from './last-intervals.js';
import { type AskedMoment, type Question, readMoment } from './moment.js';
import { readOutages } from './outages.js';
import { readRecordsInForce } from './records-in-force.js';
import { storableTime } from '../database/snapshot.js';
import { readWitnesses } from './tracking.js';

export type ConstellationState = Omit<Constellation, 'simulated'>;

/** These are listed even if nothing is known of them. */
const LAST_USUAL_PRN = 32;

/** The state of the satellites at a time or now, fail-safe rules included. `sql` should be a snapshot. */
export async function readConstellation(
  sql: Sql,
  catalogue: Catalogue,
  question: Question & { readonly prns?: readonly number[] },
): Promise<ConstellationState> {
  return readConstellationAt(sql, catalogue, await readMoment(sql, question), question.prns);
}

export async function readConstellationAt(
  sql: Sql,
  catalogue: Catalogue,
  moment: AskedMoment,
  prns?: readonly number[],
): Promise<ConstellationState> {
  const { at, knownAt, latest, isPresent, stallsAt } = moment;
  const announcements = await catalogue.read(sql, knownAt);
  const standings = await readStandings(sql, prns ?? EVERY_PRN, moment, announcements.chains);
  const configurations = await readConfigurations(sql, storableTime(at), knownAt);
  const witnesses = knownAt || storableTime(at) < moment.prunedBefore ? undefined : await readWitnesses(sql, at);
  const validUntil = (until: GpsTime): string | null =>
    isPresent ? formatUtc(Math.max(at, Math.min(until, stallsAt ?? Infinity))) : null;

  const satellites = [...standings].flatMap(([prn, own]): SatelliteState[] => {
    const code = configurations.find((span) => span.prn === prn)?.code;
    const isKnown = code !== undefined || own.some(({ state }) => state.since !== null);
    if (!prns && prn > LAST_USUAL_PRN && !isKnown) return [];
    const vehicle = announcements.vehicleAt(prn, at);
    const stateOf = (subject: Subject): SubjectState => own[SUBJECTS.indexOf(subject)].state;
    const ends = endsOf(own);
    const satellite = {
      prn,
      name: satelliteName(prn),
      svn: vehicle?.svn ?? null,
      block: vehicle?.block ?? CONFIGURATIONS[code ?? 0]?.block ?? null,
      witnesses: witnesses ? countStations(witnesses.get(prn) ?? NO_STATIONS) : null,
      validUntil: validUntil(ends.length > 0 ? Math.min(...ends) : (stallsAt ?? at)),
      carriers: Object.fromEntries(CARRIERS.map((carrier) => [carrier, stateOf(`carrier:${carrier}`)])),
      signals: Object.fromEntries(SIGNALS.map((signal) => [signal, stateOf(`signal:${signal}`)])),
    };
    return [satellite as SatelliteState];
  });

  const ends = endsOf([...standings.values()].flat());
  return {
    ...{ at: formatUtc(at), week: weekOf(at), tow: towOf(at), knownAt: knownAt?.toISOString() ?? null },
    cursor: moment.cursor,
    latest: latest === null ? null : formatUtc(latest),
    age: latest === null || (at < latest && !isPresent) ? null : Math.max(0, Math.floor(at - latest)),
    validUntil: validUntil(ends.length > 0 ? Math.max(...ends) : (stallsAt ?? at)),
    stalled: moment.stalled ?? null,
    satellites,
  };
}

/** A configuration code lasts for days, and says nothing of how fresh an answer is. */
function endsOf(standings: readonly Standing[]): GpsTime[] {
  return standings.flatMap(({ state, until }) => (state.status === 'not_applicable' ? [] : (until ?? [])));
}

/** By PRN, in the order of SUBJECTS. */
async function readStandings(
  sql: Sql,
  prns: readonly number[],
  moment: AskedMoment,
  chains: readonly NoticeChain[],
): Promise<Map<number, Standing[]>> {
  const { at, knownAt } = moment;
  const wanted = prns.flatMap((prn) => SUBJECTS.map((subject) => ({ prn, subject, at })));
  const lasts = await readLastIntervals(sql, wanted, { knownAt });
  const found = lasts.filter((last) => last !== undefined);
  const inForce = found.filter(({ to }) => to > at);
  const outages = await readOutages(sql, inForce, chains, knownAt);
  const archived = found.filter(({ basis }) => basis === 'archive');
  const records = await readRecordsInForce(
    sql,
    archived.map(({ prn, subject, to }) => ({ prn, subject, at: Math.min(at, to - 1) })),
  );
  const standings = lasts.map((last) =>
    standingOf(last ? { last, outage: outages.get(last), records: records[archived.indexOf(last)] } : {}, moment),
  );
  const count = SUBJECTS.length;
  return new Map(prns.map((prn, index) => [prn, standings.slice(index * count, (index + 1) * count)]));
}
