import { EntitySchema } from 'typeorm';
import type { Alert } from '#contract';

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
  | 'link'
>;

export interface StoredAlert {
  id: string;
  key: string;
  /** The first alert of its outage, unless that is itself. */
  groupId?: string | null;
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
    groupId: { name: 'group_id', type: 'bigint', nullable: true },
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
