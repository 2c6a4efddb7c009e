import { type GpsTime, isUpload, type Signal, UPLOAD_OFFSET_SECONDS } from '#gps';
import type { Span } from '../fold/findings.js';
import { firstWhere } from '../model/periods.js';
import { NO_STATIONS } from '../model/stations.js';
import { type Period, severityOf } from '../model/verdict.js';
import { NONE } from '../rules/indication.js';
import type { DeliveredRecord } from './admission.js';
import { lastRepeatOf, REPEAT_LIFE_SECONDS, vouchesUntil } from './freshness.js';
import { type ArchiveContext, type RecordSet, recordSets } from './record-sets.js';

export interface SetInForce extends Period {
  readonly set: RecordSet;
}

/** What a set says of a signal while it is in force. */
export interface RecordSpan extends Span, SetInForce {
  /** Bad news lasts as long as its set is in force, but health only while a copy vouches for it. */
  readonly isVouched: boolean;
}

/** Higher is worse: for this signal, and then for the carriers of which a CNAV set speaks. */
function harmOf({ status, record: { message, health } }: RecordSet): number {
  const badCarriers = message === 'CNAV' ? (health & 1) + ((health >> 1) & 1) + ((health >> 2) & 1) : 0;
  return 4 * severityOf(status) + badCarriers;
}

/** In the order in which they took over. Of two at one time the worse wins, and then the upload. */
function compareSets(a: RecordSet, b: RecordSet): number {
  const [first, second] = [a.record, b.record];
  const uploads = Number(isUpload(first.message, first.orbit.toe)) - Number(isUpload(second.message, second.orbit.toe));
  return (
    a.sentAt - b.sentAt ||
    harmOf(a) - harmOf(b) ||
    uploads ||
    first.orbit.toe - second.orbit.toe ||
    (first.issue ?? -1) - (second.issue ?? -1)
  );
}

/**
 * Whether a set was first logged only after another had replaced it. A routine set is sent from the start of its fit,
 * so it cannot follow a later routine set, or the upload that took its place. An upload can come at any time, but a
 * stream that never had the other set dates it only by when it connected.
 */
function isLate(set: RecordSet, earlier: RecordSet): boolean {
  if (earlier.sentAt >= set.sentAt || earlier.fitEnd <= set.sentAt) return false;
  const { message, orbit } = set.record;
  const lead = orbit.toe - earlier.record.orbit.toe;
  if (lead === 0 || lead > UPLOAD_OFFSET_SECONDS) return false;
  const isStreamed = set.copies.every(({ repeatedAt }) => repeatedAt !== undefined);
  if (isUpload(message, orbit.toe)) {
    const sawBoth = set.copies.some(({ station }) => earlier.copies.some((copy) => copy.station === station));
    // Each upload moves the toe a little back.
    if (!isStreamed || sawBoth || (lead < 0 && lead >= -UPLOAD_OFFSET_SECONDS)) return false;
  }
  // Bad news from a file is taken at its word. A stream's is covered for as long as it is repeated.
  return harmOf(set) < harmOf(earlier) || isStreamed;
}

/** Each set from when it was first sent, until the next or the end of its fit. */
function succession(sets: readonly RecordSet[]): SetInForce[] {
  const longest = sets.reduce((most, { sentAt, fitEnd }) => Math.max(most, fitEnd - sentAt), 0);
  const timely = sets.filter((set, index) => {
    const earlier = sets.slice(
      firstWhere(sets, ({ sentAt }) => sentAt >= set.sentAt - longest),
      index,
    );
    return !earlier.some((other) => isLate(set, other));
  });
  return timely
    .map((set, index) => ({
      set,
      from: set.sentAt,
      to: Math.min(set.fitEnd, timely.at(index + 1)?.sentAt ?? Infinity),
    }))
    .filter(({ from, to }) => from < to);
}

/** The periods in which streams repeat each set. A stream has stopped once it brings a set that is new to it. */
function repeated(sets: readonly RecordSet[]): SetInForce[] {
  const byStream = new Map<string, GpsTime[]>();
  for (const { station, time, repeatedAt } of sets.flatMap(({ copies }) => copies)) {
    if (repeatedAt !== undefined) (byStream.get(station) ?? byStream.set(station, []).get(station))?.push(time);
  }
  return sets.flatMap((set) => {
    const ends = set.copies.map((copy) => {
      const moved = (byStream.get(copy.station) ?? []).filter(
        (time) => time > copy.time && time >= (copy.repeatedAt ?? 0),
      );
      return Math.min((lastRepeatOf(copy) ?? -Infinity) + REPEAT_LIFE_SECONDS, set.fitEnd, ...moved);
    });
    const to = ends.reduce((a, b) => Math.max(a, b));
    return to > set.sentAt ? { set, from: set.sentAt, to } : [];
  });
}

/**
 * Which of one satellite's sets speaks for a signal when: the newest, or a worse one that a stream still repeats.
 * `records` are those that were admitted, less the misfiled ones.
 */
export function setsInForce(
  records: readonly DeliveredRecord[],
  signal: Signal,
  context: ArchiveContext,
): SetInForce[] {
  const sets = recordSets(records, signal, context).sort(compareSets);
  const newest = succession(sets);
  const live = repeated(sets);
  if (live.length === 0) return newest;
  const all = [...newest, ...live];
  const edges = [...new Set(all.flatMap(({ from, to }) => [from, to]))].sort((a, b) => a - b);
  const inForce: SetInForce[] = [];
  edges.slice(1).forEach((to, index) => {
    const from = edges[index];
    const [first, ...others] = all.filter((each) => each.from <= from && from < each.to).map(({ set }) => set);
    if (!first) return;
    const set = others.reduce((worst, other) => (harmOf(other) > harmOf(worst) ? other : worst), first);
    const last = inForce.at(-1);
    if (last?.set === set && last.to === from) inForce[inForce.length - 1] = { ...last, to };
    else inForce.push({ set, from, to });
  });
  return inForce;
}

/** The verdicts of those sets. */
export function recordSpans(
  records: readonly DeliveredRecord[],
  signal: Signal,
  context: ArchiveContext,
): RecordSpan[] {
  return setsInForce(records, signal, context).flatMap(({ set, from, to }) => {
    const { status, reasons, copies, record, sentAt } = set;
    const vouched = copies.reduce((latest, copy) => Math.max(latest, vouchesUntil(copy)), -Infinity);
    const sources = [...new Set(copies.map(({ station }) => station))].sort();
    const stations = NO_STATIONS;
    const carrierBits = record.message === 'CNAV' ? { health: record.health, time: sentAt, stations } : undefined;
    const part = (from: GpsTime, to: GpsTime, isVouched: boolean): RecordSpan => {
      return {
        set,
        status,
        basis: 'archive',
        reasons,
        decidedBy: NONE,
        stations,
        sources,
        carrierBits,
        from,
        to,
        isVouched,
      };
    };
    return [part(from, Math.min(to, vouched), true), part(Math.max(from, vouched), to, false)].filter(
      (each) => each.from < each.to,
    );
  });
}
