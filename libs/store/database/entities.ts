import { EntitySchema } from 'typeorm';
import type { GpsTime } from '#gps';
import type { AlmanacRead, Basis, Notice, Profile, Reason, Status, Subject, TransitionKind } from '#health';
import { AlertEntity, AlertSilenceEntity } from './alert-entities.js';

// The tables that are handled a row at a time. The others are read and written in bulk, in SQL beside their logic.

/** Where the projection stands. Counters are strings, as PostgreSQL's bigint is. */
export interface Head {
  id: boolean;
  /** Goes up with every commit that changes an answer. */
  revision: string;
  recordedAt: Date | null;
  /** Of the last transition. */
  cursor: string;
  /** The newest frame or record that was judged. */
  latest: GpsTime | null;
  /** Every verdict that ran out by this time has its transition. */
  publishedUntil: GpsTime | null;
  heartbeatAt: Date | null;
  /** When an instance last said that it cannot commit what it is given. */
  blockedAt: Date | null;
  rulesVersion: number;
  profile: Profile;
  holdSeconds: number;
  /** How many sites must back a signal for it to be usable. */
  minSites: number;
  /** Verdicts before this come from earlier rules or settings, and their frames are no longer there to judge again. */
  olderRulesBefore: GpsTime;
  /** How much time has been put up for judging again since that backlog was last empty. */
  rejudgeSeconds: number;
  /** The hour that is being judged again, and how many of its parts have been. */
  rejudgeHour: GpsTime;
  rejudgeParts: number;
  /** Drawn anew whenever the sites may have changed. */
  siteStamp: string;
  /** Of the last change to `usable` or to an advisory. */
  changeCursor: string;
  /** Frames before this may have been dropped. */
  prunedBefore: GpsTime;
  /** The hours before this have been packed. */
  packedBefore: GpsTime;
}

export const HeadEntity = new EntitySchema<Head>({
  name: 'head',
  columns: {
    id: { type: 'boolean', primary: true },
    revision: { type: 'bigint' },
    recordedAt: { name: 'recorded_at', type: 'timestamptz', nullable: true },
    cursor: { type: 'bigint' },
    latest: { type: 'integer', nullable: true },
    publishedUntil: { name: 'published_until', type: 'integer', nullable: true },
    heartbeatAt: { name: 'heartbeat_at', type: 'timestamptz', nullable: true },
    blockedAt: { name: 'blocked_at', type: 'timestamptz', nullable: true },
    rulesVersion: { name: 'rules_version', type: 'integer' },
    profile: { type: 'text' },
    holdSeconds: { name: 'hold_seconds', type: 'integer' },
    minSites: { name: 'min_sites', type: 'integer' },
    olderRulesBefore: { name: 'older_rules_before', type: 'integer' },
    rejudgeSeconds: { name: 'rejudge_seconds', type: 'double precision' },
    rejudgeHour: { name: 'rejudge_hour', type: 'integer' },
    rejudgeParts: { name: 'rejudge_parts', type: 'integer' },
    siteStamp: { name: 'site_stamp', type: 'uuid' },
    changeCursor: { name: 'change_cursor', type: 'bigint' },
    prunedBefore: { name: 'pruned_before', type: 'integer' },
    packedBefore: { name: 'packed_before', type: 'integer' },
  },
});

export interface StoredTransition {
  cursor: string;
  prn: number;
  subject: Subject;
  at: GpsTime;
  kind: TransitionKind;
  previous: Status;
  status: Status;
  basis: Basis;
  reasons: readonly Reason[];
  stations: readonly string[];
  confirmed: boolean;
  replaces: string | null;
  recordedAt: Date;
}

/** A whole text that is kept once, however often it is delivered. */
export interface StoredDocument<Body> {
  digest: string;
  body: Body;
  recordedAt: Date;
}

function documentEntity<Body>(name: string): EntitySchema<StoredDocument<Body>> {
  return new EntitySchema<StoredDocument<Body>>({
    name,
    columns: {
      digest: { type: 'text', primary: true },
      body: { type: 'json' },
      recordedAt: { name: 'recorded_at', type: 'timestamptz' },
    },
  });
}

export type AlmanacFile = Omit<AlmanacRead, 'station'>;

export const NoticeEntity = documentEntity<Notice>('notice');
export const AlmanacFileEntity = documentEntity<AlmanacFile>('almanac_file');

export const ENTITIES = [HeadEntity, NoticeEntity, AlmanacFileEntity, AlertEntity, AlertSilenceEntity];
