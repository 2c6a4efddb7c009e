import { useEffect, useState } from 'preact/hooks';
import type { Alert, Constellation, SourceList, Station, WebhookList } from '#contract';
import { getAllPages, withQuery } from '../requests/client.js';
import { type Answer, useAnswer, useBeat } from '../requests/use-answer.js';
import { useFeed } from '../requests/use-feed.js';
import { hasExpired, hasWhollyExpired, untilNextExpiry, withdrawn } from '../status/expiry.js';
import { isObserved } from '../status/subjects.js';
import { isoTime, parseTime, SECOND } from '../time/format.js';
import { timeParameter } from './route.js';

/** What every view knows of the present. */
export interface Live {
  /** With each verdict that has run out withdrawn. */
  readonly now: Constellation;
  /** The server's time, as near as we can tell. */
  readonly clock: number;
  readonly expired: boolean;
  /** Why the last request for the present failed, if it did. */
  readonly failure: string | undefined;
  readonly feedBroken: boolean;
  /** No station has ever sent live data, and nothing that is loaded reaches the present. */
  readonly recordingsOnly: boolean;
  /** The live ones, retired or not. */
  readonly stations: Answer<Station[]>;
  readonly openAlerts: Answer<Alert[]>;
  readonly webhooks: Answer<WebhookList>;
  readonly sources: Answer<SourceList>;
  /** Changes when the history does. */
  readonly revision: number;
  /** Changes then too, and every few seconds. */
  readonly pulse: number;
  refresh(): void;
}

const PULSE_MS = 4 * SECOND;
/** The list of a large network is long, and changes slowly. */
const STATIONS_MS = 10 * SECOND;

export function useLive(): { readonly live?: Live; readonly failure?: string } {
  const [cursor, setCursor] = useState<string>();
  const [refreshes, setRefreshes] = useState(0);
  const [expiries, setExpiries] = useState(0);
  const feed = useFeed(cursor);
  const revision = feed.revision + refreshes;
  const pulse = revision + useBeat(PULSE_MS);
  const { value, age, error } = useAnswer<Constellation>('v1/constellation', pulse + expiries);
  const slowBeat = `${useBeat(STATIONS_MS)} ${refreshes}`;
  const stations = useAnswer(
    'v1/stations?kind=live',
    `${slowBeat} ${value?.latest === null} ${!error}`,
    getAllPages<Station>,
  );
  const openAlerts = useAnswer('v1/alerts?state=open', pulse, getAllPages<Alert>);
  const webhooks = useAnswer<WebhookList>('v1/webhooks', slowBeat);
  const sources = useAnswer<SourceList>('v1/sources', slowBeat);
  useEffect(() => setCursor(value?.cursor), [value]);
  useBeat(SECOND);
  // The page must change at the moment that a verdict runs out, and ask what follows it.
  useEffect(() => {
    const wait = value && age ? untilNextExpiry(value, age()) : Infinity;
    if (wait === Infinity) return;
    const timer = setTimeout(() => setExpiries((last) => last + 1), wait + 1);
    return () => clearTimeout(timer);
  }, [value, expiries]);
  if (!value || !age || stations.pending) return { failure: error?.message };

  const expired = hasWhollyExpired(value, age());
  const satellites = value.satellites.map((satellite) =>
    hasExpired(value, satellite.validUntil, age()) ? withdrawn(satellite) : satellite,
  );
  const neverLive = stations.value?.length === 0;
  const live: Live = {
    now: { ...value, satellites },
    clock: parseTime(value.at) + age(),
    expired,
    failure: error?.message,
    feedBroken: feed.broken,
    recordingsOnly: value.latest !== null && neverLive && !value.satellites.some(isObserved),
    stations,
    openAlerts,
    webhooks,
    sources,
    revision,
    pulse,
    refresh: () => setRefreshes((last) => last + 1),
  };
  return { live };
}

/** The `at` to ask the API for: a time, `latest`, or undefined for now. With only recordings loaded, now says nothing. */
export function momentOf({ recordingsOnly }: Live, at: string | undefined): string | undefined {
  const time = timeParameter(at);
  if (time !== undefined) return isoTime(time);
  return at === 'latest' || (at !== 'now' && recordingsOnly) ? 'latest' : undefined;
}

export function useConstellation(live: Live, moment: string | undefined): Answer<Constellation> {
  const path = moment && withQuery('v1/constellation', { at: moment });
  const past = useAnswer<Constellation>(path, moment === 'latest' ? live.pulse : live.revision);
  return moment === undefined ? { value: live.now, pending: false } : past;
}
