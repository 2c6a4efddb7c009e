import { LessThanOrEqual, MoreThan } from 'typeorm';
import type { Alert, AlertSilence } from '#contract';
import { satelliteName } from '#gps';
import { severityOf } from '#health';
import { AlertSilenceEntity, type StoredAlert, type StoredSilence } from '../database/alert-entities.js';
import type { Sql } from '../database/sql.js';

/** Those in force, and with `scheduled` also those to come. */
export function readSilences(sql: Sql, now: Date, { scheduled = false } = {}): Promise<StoredSilence[]> {
  const where = { endsAt: MoreThan(now), ...(!scheduled && { startsAt: LessThanOrEqual(now) }) };
  return sql.getRepository(AlertSilenceEntity).find({ where, order: { id: 'ASC' } });
}

export function viewSilence({ id, prn, startsAt, endsAt, note, author }: StoredSilence): AlertSilence {
  return { id, prn, from: startsAt.toISOString(), until: endsAt.toISOString(), note, by: author };
}

export function viewAlert(alert: StoredAlert, silences: readonly StoredSilence[]): Alert {
  const { id, trouble, raisedAt, resolvedAt, resolution, acknowledgement } = alert;
  return {
    id,
    group: alert.groupId ?? id,
    state: resolvedAt ? 'resolved' : 'open',
    summary: summaryOf(alert),
    ...trouble,
    raisedAt: raisedAt.toISOString(),
    resolvedAt: resolvedAt?.toISOString() ?? null,
    resolution,
    acknowledgement,
    silenced: silences.some(({ prn }) => prn === trouble.prn),
  };
}

/** Whoever has seen `seen` need not be asked about `other` too. Someone who saw a marginal signal has not seen an outage. */
export function speaksFor(seen: StoredAlert, other: StoredAlert): boolean {
  const [ours, theirs] = [seen.trouble.status, other.trouble.status];
  const isWorse = ours !== 'silent' && theirs !== 'silent' && severityOf(theirs) > severityOf(ours);
  return (seen.groupId ?? seen.id) === (other.groupId ?? other.id) && !isWorse;
}

function summaryOf({ trouble, resolution }: StoredAlert): string {
  const { prn, carrier, signals, station, status, reasons } = trouble;
  if (resolution === 'dismissed') return `Station ${station} is no longer expected to be heard`;
  if (prn === null) return `Station ${station} ${resolution ? 'is heard again' : 'is silent'}`;
  if (reasons[0]?.code === 'range_fault') {
    const ends = { recovered: 'is within tolerance again', retracted: 'had no range fault after all' };
    return `${satelliteName(prn)} ${resolution ? ends[resolution] : 'has a range fault'}`;
  }
  if (reasons[0]?.code === 'ephemeris_step') {
    const ends = { recovered: 'has had no further ephemeris step', retracted: 'had no ephemeris step after all' };
    return `${satelliteName(prn)} ${resolution ? ends[resolution] : 'has an ephemeris step'}`;
  }
  if (carrier === null) return `${satelliteName(prn)} is ${resolution ? 'monitored again' : 'no longer monitored'}`;
  const name = `${satelliteName(prn)} ${carrier === 'L1' && signals.length === 1 ? signals[0] : carrier}`;
  if (resolution === 'recovered') return `${name} is no longer ${status}`;
  if (resolution === 'retracted') return `${name} was not ${status} after all`;
  return `${name} is ${status}: ${reasons.map(({ code }) => code).join(', ')}`;
}
