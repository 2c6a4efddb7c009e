import { formatUtc, type GpsTime, parseUtc, SIGNALS } from '#gps';
import { isJudged, severityOf, type Subject } from '#health';
import { readIntervals, speaksFor, type Sql, type StoredAlert, type Trouble } from '#store';

// One outage raises an alert on each carrier that it touches. These keep such alerts together, and true to history.

/** The signals of one satellite show one event within some frames of each other, and its carriers a little later. */
const TOGETHER_SECONDS = 15 * 60;

const startOf = ({ since }: Trouble): GpsTime => parseUtc(since) as GpsTime;

/** The group of the open alerts that a new trouble belongs with. Null if it is an event of its own. */
export function groupFor(trouble: Trouble, open: readonly StoredAlert[]): string | null {
  const nanu = trouble.outage?.nanu ?? undefined;
  const sibling = open.find(({ trouble: other }) => {
    if (trouble.carrier === null || other.carrier === null || other.prn !== trouble.prn) return false;
    return (
      (nanu !== undefined && other.outage?.nanu === nanu) ||
      Math.abs(startOf(other) - startOf(trouble)) <= TOGETHER_SECONDS
    );
  });
  return sibling ? (sibling.groupId ?? sibling.id) : null;
}

/** Signals recover one by one, and an alert must not forget those that did so first. */
export function withEarlier(trouble: Trouble, earlier: Trouble): Trouble {
  if (trouble.status !== earlier.status) return trouble;
  const reasons = new Map([...earlier.reasons, ...trouble.reasons].map((reason) => [reason.code, reason]));
  const signals = SIGNALS.filter((signal) => trouble.signals.includes(signal) || earlier.signals.includes(signal));
  return { ...trouble, signals, reasons: [...reasons.values()] };
}

/** The acknowledgement of another open alert that also covers this one, which came or got worse after it was made. */
export function acknowledgementFor(alert: StoredAlert, open: readonly StoredAlert[]): StoredAlert['acknowledgement'] {
  // One that got worse during a silence still carries the acknowledgement of something milder.
  const isCurrent = ({ announced, trouble, resolvedAt }: StoredAlert): boolean =>
    !resolvedAt && announced === trouble.status;
  return (
    open.find((seen) => seen.acknowledgement && isCurrent(seen) && speaksFor(seen, alert))?.acknowledgement ?? null
  );
}

/**
 * The start of each open alert about a carrier, by key, now that late data may have cleared the beginning of its fault
 * or shown an earlier one. A fault that has got worse keeps the start of its milder stage.
 */
export async function correctedStarts(
  sql: Sql,
  open: readonly StoredAlert[],
  troubles: ReadonlyMap<string, Trouble>,
  now: GpsTime,
): Promise<Map<string, string>> {
  const scopes = open.flatMap(({ key, trouble }) => {
    const { prn, carrier, signals } = trouble;
    if (prn === null || carrier === null) return [];
    const subjects: Subject[] = [`carrier:${carrier}`, ...signals.map((signal) => `signal:${signal}` as const)];
    return subjects.map((subject) => ({ key, prn, subject, from: startOf(trouble), to: now + 1 }));
  });
  const starts = new Map<string, GpsTime>();
  (await readIntervals(sql, scopes)).forEach((intervals, index) => {
    const { key, from } = scopes[index];
    const first = intervals.find((each) => isJudged(each) && severityOf(each.status) > severityOf('healthy'));
    const present = troubles.get(key);
    const start = Math.min(
      starts.get(key) ?? Infinity,
      first ? Math.max(first.from, from) : Infinity,
      present ? startOf(present) : Infinity,
    );
    if (start < Infinity) starts.set(key, start);
  });
  return new Map([...starts].map(([key, start]) => [key, formatUtc(start)]));
}
