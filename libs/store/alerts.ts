import { EntitySchema, MoreThan } from 'typeorm';
import type { Alert, AlertSilence } from '#contract';
import { satelliteName } from '#gps';
import type { Sql } from './sql.js';

/** What is wrong. It follows the verdict for as long as the alert is open. */
export type Trouble = Pick<
  Alert,
  | 'kind'
  | 'status'
  | 'prn'
  | 'carrier'
  | 'signals'
  | 'station'
  | 'reasons'
  | 'stations'
  | 'confirmed'
  | 'outage'
  | 'since'
>;

export interface StoredAlert {
  id: string;
  key: string;
  trouble: Trouble;
  raisedAt: Date;
  announced: Trouble['status'] | null;
  resolvedAt: Date | null;
  resolution: Alert['resolution'];
  acknowledgement: Alert['acknowledgement'];
}

export const AlertEntity = new EntitySchema<StoredAlert>({
  name: 'alert',
  columns: {
    id: { type: 'bigint', primary: true, generated: true },
    key: { type: 'text' },
    trouble: { type: 'json' },
    raisedAt: { name: 'raised_at', type: 'timestamptz' },
    announced: { type: 'text', nullable: true },
    resolvedAt: { name: 'resolved_at', type: 'timestamptz', nullable: true },
    resolution: { type: 'text', nullable: true },
    acknowledgement: { type: 'json', nullable: true },
  },
});

export interface StoredSilence {
  id: string;
  prn: number;
  startsAt: Date;
  endsAt: Date;
  note: string;
  author: string;
}

export const AlertSilenceEntity = new EntitySchema<StoredSilence>({
  name: 'alert_silence',
  columns: {
    id: { type: 'bigint', primary: true, generated: true },
    prn: { type: 'smallint' },
    startsAt: { name: 'starts_at', type: 'timestamptz' },
    endsAt: { name: 'ends_at', type: 'timestamptz' },
    note: { type: 'text' },
    author: { type: 'text' },
  },
});

/** Those in force. */
export function readSilences(sql: Sql, now: Date): Promise<StoredSilence[]> {
  return sql.getRepository(AlertSilenceEntity).find({ where: { endsAt: MoreThan(now) }, order: { id: 'ASC' } });
}

export function viewSilence({ id, prn, startsAt, endsAt, note, author }: StoredSilence): AlertSilence {
  return { id, prn, from: startsAt.toISOString(), until: endsAt.toISOString(), note, by: author };
}

export function viewAlert(alert: StoredAlert, silences: readonly StoredSilence[]): Alert {
  const { id, trouble, raisedAt, resolvedAt, resolution, acknowledgement } = alert;
  return {
    id,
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

function summaryOf({ trouble, resolution }: StoredAlert): string {
  const { prn, carrier, signals, station, status, reasons } = trouble;
  if (prn === null) return `Station ${station} ${resolution ? 'is heard again' : 'is silent'}`;
  const name = `${satelliteName(prn)} ${carrier === 'L1' && signals.length === 1 ? signals[0] : carrier}`;
  if (resolution === 'recovered') return `${name} is no longer ${status}`;
  if (resolution === 'retracted') return `${name} was not ${status} after all`;
  return `${name} is ${status}: ${reasons.map(({ code }) => code).join(', ')}`;
}
