import type { Constellation, SatelliteState } from '#contract';
import { CONFIGURATIONS, EVERY_PRN, formatUtc, type GpsTime, satelliteName, towOf, weekOf, LAST_USUAL_PRN } from '#gps';
import { countStations, NO_STATIONS, type NoticeChain, standingOf, SUBJECTS } from '#health';
import { storableTime } from '../database/snapshot.js';
import type { Sql } from '../database/sql.js';
import { readBacking } from './backing.js';
import type { Catalogue } from './catalogue.js';
import { readConfigurations } from './configurations.js';
import { readGrounds } from './grounds.js';
import { readLastIntervals } from './last-intervals.js';
import { type AskedMoment, type Question, readMoment } from './moment.js';
import { readOutages } from './outages.js';
import { readRules } from './rules.js';
import { type SubjectFacts, viewSubjects } from './subject-states.js';
import type { LastBlocks } from './support.js';
import { readWitnesses } from './tracking.js';

export type ConstellationState = Omit<Constellation, 'simulated'>;

/** For a reader that asks again and again. */
export interface Shortcuts {
  readonly lastBlocks?: LastBlocks;
  /** With false, `witnesses` is null. */
  readonly countsWitnesses?: boolean;
}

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
  { lastBlocks, countsWitnesses = true }: Shortcuts = {},
): Promise<ConstellationState> {
  const { at, knownAt, latest, isPresent, stallsAt, head } = moment;
  const announcements = await catalogue.read(sql, knownAt);
  const subjects = await readSubjects(sql, prns ?? EVERY_PRN, moment, announcements.chains, lastBlocks);
  const grounds = await readGrounds(sql, prns ?? EVERY_PRN, moment, announcements.chains);
  const configurations = await readConfigurations(sql, storableTime(at), knownAt);
  const hasWitnesses = countsWitnesses && !knownAt && storableTime(at) >= head.prunedBefore;
  const witnesses = hasWitnesses ? await readWitnesses(sql, at, head) : undefined;
  const validUntil = (ends: readonly GpsTime[]): string | null => {
    const first = Math.min(...ends, stallsAt ?? Infinity);
    return isPresent ? formatUtc(first === Infinity ? at : Math.max(at, first)) : null;
  };

  const allEnds: GpsTime[] = [];
  const satellites = [...grounds].flatMap(
    ([prn, { grounds: ruledOut, ranging, setAside, nextAt }]): SatelliteState[] => {
      const own = subjects.get(prn) ?? [];
      const code = configurations.find((span) => span.prn === prn)?.code;
      const isKnown = code !== undefined || setAside !== null || own.some(({ last }) => last);
      // The usual PRNs are listed even if nothing is known of them.
      if (!prns && prn > LAST_USUAL_PRN && !isKnown) return [];
      const vehicle = announcements.fleet.vehicleAt(prn, at);
      const ends = endsOf(own, nextAt);
      allEnds.push(...ends);
      const satellite = {
        prn,
        name: satelliteName(prn),
        svn: vehicle?.svn ?? null,
        block: vehicle?.block ?? CONFIGURATIONS[code ?? 0]?.block ?? null,
        witnesses: witnesses ? countStations(witnesses.get(prn) ?? NO_STATIONS) : null,
        validUntil: validUntil(ends),
        ...viewSubjects((subject) => own[SUBJECTS.indexOf(subject)], ruledOut, moment),
        ...{ ranging, setAside },
      };
      return [satellite];
    },
  );

  return {
    ...{ at: formatUtc(at), week: weekOf(at), tow: towOf(at), knownAt: knownAt?.toISOString() ?? null },
    ...{ cursor: moment.cursor, changeCursor: knownAt ? null : head.changeCursor },
    latest: latest === null ? null : formatUtc(latest),
    age: latest === null || (at < latest && !isPresent) ? null : Math.max(0, Math.floor(at - latest)),
    validUntil: validUntil(allEnds),
    stalled: moment.stalled ?? null,
    rules: await readRules(sql, head),
    satellites,
  };
}

/** When a satellite's verdicts run out, or it is ruled out. A configuration code says nothing of how fresh they are. */
function endsOf(subjects: readonly SubjectFacts[], ruledOutAt: GpsTime): GpsTime[] {
  const ends = subjects.flatMap(({ standing: { interval } }) =>
    interval && interval.status !== 'not_applicable' ? interval.to : [],
  );
  return ends.map((end) => Math.min(end, ruledOutAt));
}

/** By PRN, in the order of SUBJECTS. */
async function readSubjects(
  sql: Sql,
  prns: readonly number[],
  moment: AskedMoment,
  chains: readonly NoticeChain[],
  lastBlocks: LastBlocks | undefined,
): Promise<Map<number, SubjectFacts[]>> {
  const { at, knownAt } = moment;
  const wanted = prns.flatMap((prn) => SUBJECTS.map((subject) => ({ prn, subject, at })));
  const lasts = await readLastIntervals(sql, wanted, { knownAt });
  const found = lasts.filter((last) => last !== undefined);
  const outages = await readOutages(
    sql,
    found.filter(({ to }) => to > at),
    chains,
    knownAt,
  );
  const backings = await readBacking(sql, found, moment, lastBlocks);
  const facts = lasts.map((last) => ({
    ...{ last, standing: standingOf(last, moment) },
    ...(last && { outage: outages.get(last), backing: backings.get(last) }),
  }));
  const count = SUBJECTS.length;
  return new Map(prns.map((prn, index) => [prn, facts.slice(index * count, (index + 1) * count)]));
}
