import type { DataSource } from 'typeorm';
import { onTestFinished } from 'vitest';
import type { Transition } from '#contract';
import { fromUnixMs, MAX_PRN, parseUtc } from '#gps';
import {
  Assessment,
  type Delivery,
  type IntervalView,
  type Observation,
  type Profile,
  stationsOf,
  SUBJECTS,
  viewInterval,
} from '#health';
import { connectDatabase, migrate } from '#service/database';
import { createDatabase } from '../../test/support/postgres.js';
import { Projector, readIntervals, readTransitions, StationDirectory } from './index.js';

/** A migrated database with a projector whose wall clock the test moves. */
export async function openStore(startMs = Date.parse('2026-06-01T00:00:00Z')) {
  const created = await createDatabase();
  const database = await connectDatabase({ url: created.url }, 10_000);
  onTestFinished(async () => {
    await database.destroy();
    await created.drop();
  });
  await migrate(database);
  const clock = { ms: startMs };
  const newProjector = () => new Projector(database, () => clock.ms);
  const projector = newProjector();
  const deliver = (observations: readonly Observation[], live = false): Delivery[] => [
    { receivedAt: clock.ms, live, observations },
  ];
  return {
    ...{ url: created.url, database, clock, projector, newProjector, deliver },
    commit: (observations: readonly Observation[], live = false) => projector.commit(deliver(observations, live)),
    history: (knownAt?: Date) => storedHistory(database, knownAt),
    feed: () => readTransitions(database, '0', 1_000_000),
    now: () => fromUnixMs(clock.ms),
  };
}

export async function storedHistory(database: DataSource, knownAt?: Date): Promise<IntervalView[]> {
  const scopes = Array.from({ length: MAX_PRN }, (_, index) =>
    SUBJECTS.map((subject) => ({ prn: index + 1, subject, from: -Infinity, to: Infinity })),
  );
  const intervals = (await readIntervals(database, scopes.flat(), { knownAt })).flat();
  const stations = intervals.reduce((all, interval) => all | stationsOf(interval), 0n);
  const nameOf = await new StationDirectory().namer(database, stations);
  return intervals.map((interval) => viewInterval(interval, nameOf));
}

export function assessedHistory(observations: readonly Observation[], profile?: Profile): IntervalView[] {
  const assessment = new Assessment({ profile });
  assessment.add(observations);
  const { intervals, nameOf } = assessment.finish();
  return intervals.map((interval) => viewInterval(interval, nameOf));
}

type Line = Pick<Transition, 'prn' | 'signal' | 'carrier' | 'status' | 'basis' | 'confirmed'> & {
  readonly reasons: readonly { code: string }[];
};

const subjectOf = ({ prn, signal, carrier }: Line) => `${prn} ${signal ? `signal ${signal}` : `carrier ${carrier}`}`;
const verdictOf = ({ status, basis, reasons }: Line) => `${status} ${basis} ${reasons.map(({ code }) => code)}`;
const timeOf = (text: string) => parseUtc(text) as number;

/** The intervals that a reader of the feed arrives at. One that has not ended yet is `open`. */
export function replayFeed(feed: readonly Transition[]): string[] {
  const subjects = new Map<string, Map<string, Transition>>();
  for (const transition of feed) {
    const standing = subjects.get(subjectOf(transition)) ?? new Map();
    subjects.set(subjectOf(transition), standing.set(transition.at, transition));
  }
  const lines = [...subjects.values()].flatMap((standing) => {
    const ordered = [...standing.values()].sort((a, b) => timeOf(a.at) - timeOf(b.at));
    const changes = ordered.filter((each, index) => index === 0 || verdictOf(each) !== verdictOf(ordered[index - 1]));
    return changes.flatMap((each, index) =>
      each.reasons[0]?.code === 'not_observed'
        ? []
        : `${subjectOf(each)} ${each.at} ${changes[index + 1]?.at ?? 'open'} ${verdictOf(each)} ${each.confirmed}`,
    );
  });
  return lines.sort();
}

/** The same lines from history, as far as it has come about by `present`. */
export function historyLines(history: readonly (Line & { from: string; to: string })[], present: number): string[] {
  return history
    .filter(({ from }) => timeOf(from) <= present)
    .map((each) => {
      const to = timeOf(each.to) <= present ? each.to : 'open';
      return `${subjectOf(each)} ${each.from} ${to} ${verdictOf(each)} ${each.confirmed}`;
    })
    .sort();
}
