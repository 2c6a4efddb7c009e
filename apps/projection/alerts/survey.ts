import { formatUtc, type GpsTime, parseUtc, SIGNALS_ON } from '#gps';
import {
  BASELINE_SECONDS,
  carrierOfSubject,
  isWatched,
  NOT_OBSERVED,
  outcomeSince,
  severityOf,
  stationNames,
  stationsOf,
  type Subject,
  type Worsening,
  worseningOf,
} from '#health';
import {
  Catalogue,
  readChangedSubjects,
  readIntervals,
  readMoment,
  readOutages,
  readRoster,
  readSilentStations,
  readUnmonitored,
  type Sql,
  StationDirectory,
  type StoredAlert,
  type Trouble,
} from '#store';
import type { AlertSettings } from './options.js';
import { surveyRanges } from './range-faults.js';
import { surveySteps } from './steps.js';

type Resolution = NonNullable<StoredAlert['resolution']>;

/** By the key of the alert that each would be about. */
export interface Situation {
  readonly troubles: Map<string, Trouble>;
  readonly resolutions: Map<string, Resolution>;
}

/** Finds what is wrong now, and which open alerts have come to an end. */
export class Survey {
  private readonly catalogue = new Catalogue();
  private readonly directory = new StationDirectory();

  constructor(private readonly settings: AlertSettings) {}

  async take(sql: Sql, open: readonly StoredAlert[], wallClock: Date): Promise<Situation> {
    const { at: now } = await readMoment(sql, { at: 'now', now: wallClock.getTime() });
    const situation: Situation = { troubles: new Map(), resolutions: await resolutionsOf(sql, open, now) };
    for (const [key, worsenings] of await this.worsenedCarriers(sql, now)) {
      situation.troubles.set(key, await this.troubleOf(sql, worsenings));
    }
    if (this.settings.unmonitored) {
      for (const { prn, since } of await readUnmonitored(sql, now)) {
        const key = `satellite ${prn}`;
        const isNews = now - since < BASELINE_SECONDS || open.some((alert) => alert.key === key);
        if (isNews && (this.settings.prns?.includes(prn) ?? true)) situation.troubles.set(key, unmonitored(prn, since));
      }
    }
    const roster = await readRoster(sql);
    const isExpected = (name: string): boolean =>
      roster.entryOf(name).name === name && isWatched(roster.entryOf(name), now);
    for (const { name, lastLiveAt } of await readSilentStations(sql, roster, wallClock.getTime())) {
      if (lastLiveAt && isExpected(name)) situation.troubles.set(`station ${name}`, silentStation(name, lastLiveAt));
    }
    for (const { key, trouble } of open) {
      if (trouble.carrier !== null || situation.troubles.has(key)) continue;
      situation.resolutions.set(
        key,
        trouble.station === null || isExpected(trouble.station) ? 'recovered' : 'dismissed',
      );
    }
    for (const survey of this.settings.ephemerisSteps ? [surveyRanges, surveySteps] : [surveyRanges]) {
      const { troubles, resolutions } = await survey(sql, open, now, this.settings.prns);
      for (const [key, trouble] of troubles) situation.troubles.set(key, trouble);
      for (const [key, resolution] of resolutions) situation.resolutions.set(key, resolution);
    }
    return situation;
  }

  private async worsenedCarriers(sql: Sql, now: GpsTime): Promise<Map<string, Worsening[]>> {
    const carriers = new Map<string, Worsening[]>();
    for (const intervals of await readIntervals(sql, await readChangedSubjects(sql, now))) {
      const worsening = worseningOf(intervals, now);
      if (!worsening || !this.passesFilters(worsening)) continue;
      const key = `satellite ${worsening.interval.prn} ${carrierOfSubject(worsening.interval.subject)}`;
      carriers.set(key, [...(carriers.get(key) ?? []), worsening]);
    }
    return carriers;
  }

  private passesFilters({ interval }: Worsening): boolean {
    const { prns, carriers, leastStatus, confirmedOnly } = this.settings;
    return (
      (prns?.includes(interval.prn) ?? true) &&
      (carriers?.includes(carrierOfSubject(interval.subject)) ?? true) &&
      (leastStatus === 'marginal' || interval.status === 'unhealthy') &&
      (!confirmedOnly || interval.confirmed)
    );
  }

  /** `worsenings` are of one carrier and the signals on it. */
  private async troubleOf(sql: Sql, worsenings: readonly Worsening[]): Promise<Trouble> {
    const statuses = worsenings.map(({ interval }) => interval.status).sort((a, b) => severityOf(b) - severityOf(a));
    const status = statuses[0] as Exclude<Trouble['status'], 'silent'>;
    const worst = worsenings.map(({ interval }) => interval).filter((interval) => interval.status === status);
    const since = Math.min(...worsenings.map((each) => each.since));
    const carrier = carrierOfSubject(worst[0].subject);
    const reasons = new Map(worst.flatMap((interval) => interval.reasons).map((reason) => [reason.code, reason]));
    const nameOf = await this.directory.namer(
      sql,
      worst.reduce((all, interval) => all | stationsOf(interval), 0n),
    );
    const { chains } = await this.catalogue.read(sql);
    const [outage = null] = (await readOutages(sql, [{ ...worst[0], from: since }], chains)).values();
    return {
      ...{ kind: 'satellite', status, prn: worst[0].prn, carrier, station: null, outage },
      signals: SIGNALS_ON[carrier].filter((signal) =>
        worsenings.some(({ interval }) => interval.subject === `signal:${signal}`),
      ),
      reasons: [...reasons.values()],
      stations: [...new Set(worst.flatMap((interval) => stationNames(interval, nameOf)))].sort(),
      confirmed: worst.some(({ confirmed }) => confirmed),
      since: formatUtc(since),
    };
  }
}

function silentStation(station: string, lastHeard: Date): Trouble {
  return {
    ...{ kind: 'station', status: 'silent', prn: null, carrier: null, station, outage: null },
    ...{ signals: [], reasons: [], stations: [], confirmed: false, since: lastHeard.toISOString() },
  };
}

function unmonitored(prn: number, since: GpsTime): Trouble {
  return {
    ...{ kind: 'satellite', status: 'unknown', prn, carrier: null, station: null, outage: null },
    ...{ signals: [], reasons: [...NOT_OBSERVED.reasons], stations: [], confirmed: false, since: formatUtc(since) },
  };
}

async function resolutionsOf(sql: Sql, open: readonly StoredAlert[], now: GpsTime): Promise<Map<string, Resolution>> {
  const scopes = open.flatMap(({ key, trouble: { prn, carrier, signals, since } }) => {
    if (prn === null || carrier === null) return [];
    const subjects: Subject[] = [`carrier:${carrier}`, ...signals.map((signal) => `signal:${signal}` as const)];
    return subjects.map((subject) => ({ key, prn, subject, from: parseUtc(since) as GpsTime, to: now + 1 }));
  });
  const histories = await readIntervals(sql, scopes);
  const resolutions = new Map<string, Resolution>();
  for (const key of new Set(scopes.map((scope) => scope.key))) {
    const outcomes = scopes.flatMap((scope, index) =>
      scope.key === key ? outcomeSince(histories[index], scope.from, now) : [],
    );
    if (!outcomes.includes('ongoing')) resolutions.set(key, outcomes.includes('recovered') ? 'recovered' : 'retracted');
  }
  return resolutions;
}
