import { DAY_SECONDS, fromUnixMs, type GpsTime, HOUR_SECONDS, MAX_PRN, UPLOAD_OFFSET_SECONDS } from '#gps';
import {
  type DeliveredRecord,
  findMisfiled,
  fitOfRecord,
  isAdmitted,
  MAX_RECORD_SECONDS,
  MISFILED_REACH_SECONDS,
  type Period,
  type RecordRead,
  REPEAT_LIFE_SECONDS,
  splitPeriod,
  unitePeriods,
} from '#health';
import { digestOf } from '../database/digest.js';
import { chunks, columns, query, together, write } from '../database/sql.js';
import { RECORD_COUNTS } from '../tables/decisions.js';
import { recordOfRow, type RecordRow } from '../tables/records.js';
import type { Revision } from '../tables/revision.js';
import type { Batch } from './batch.js';

/** A record with the last of its deliveries in one batch. Wall-clock times are Unix milliseconds. */
interface Arrival {
  readonly digest: string;
  readonly record: RecordRead;
  readonly receivedAt: number;
  readonly heardAt: number | null;
}

interface Written extends RecordRow {
  readonly old_delivered_at: GpsTime | null;
  readonly old_heard_at: Date | null;
}

/** PostgreSQL stores so many while we prepare the next. */
const RECORDS_AT_ONCE = 500;

const UPSERT = `
WITH written AS (
  INSERT INTO record AS old (prn, time, digest, fit_end, body, delivered_at, heard_at)
  SELECT * FROM unnest($1::smallint[], $2::int[], $3::text[], $4::int[], string_to_array($7, E'\\n')::json[], $5::int[], $6::timestamptz[])
  ON CONFLICT (prn, time, digest) DO UPDATE SET
    delivered_at = greatest(old.delivered_at, excluded.delivered_at), heard_at = greatest(old.heard_at, excluded.heard_at)
  WHERE excluded.delivered_at > old.delivered_at OR excluded.heard_at > coalesce(old.heard_at, '-infinity')
  RETURNING prn, time, digest, delivered_at, heard_at)
SELECT written.digest, written.delivered_at, written.heard_at, old.delivered_at AS old_delivered_at, old.heard_at AS old_heard_at
FROM written LEFT JOIN LATERAL (
  SELECT * FROM record WHERE (prn, time, digest) = (written.prn, written.time, written.digest) OFFSET 0) old ON true`;

/** One for each distinct record, since a statement may write a row only once. */
function arrivalsOf(records: Batch['records']): Map<string, Arrival> {
  const arrivals = new Map<string, Arrival>();
  for (const { record, receivedAt, live } of records) {
    const digest = digestOf(record);
    const known = arrivals.get(digest) ?? { record, receivedAt, heardAt: null };
    const heardAt = live ? Math.max(known.heardAt ?? 0, receivedAt) : known.heardAt;
    arrivals.set(digest, { digest, record: known.record, receivedAt: Math.max(known.receivedAt, receivedAt), heardAt });
  }
  return arrivals;
}

/** Returns the rows that are new, or have been delivered later than before. */
async function upsert({ sql, recordsInHand }: Revision, records: Batch['records']): Promise<Written[]> {
  const arrivals = arrivalsOf(records);
  const all = [...arrivals.values()];
  const rows = await query<Omit<Written, 'body'> & { digest: string }>(sql, UPSERT, [
    ...columns(
      all,
      ({ record }) => record.prn,
      ({ record }) => record.time,
      ({ digest }) => digest,
      ({ record }) => record.fitEnd,
      // Past the end of the fit it makes no difference, and an old file that comes again then changes nothing.
      ({ record, receivedAt }) => Math.min(Math.floor(fromUnixMs(receivedAt)), record.fitEnd + UPLOAD_OFFSET_SECONDS),
      ({ heardAt }) => (heardAt === null ? null : new Date(heardAt)),
    ),
    // JSON holds no raw line break, and lines need none of the escaping that an array would.
    all.map(({ record }) => JSON.stringify(record)).join('\n'),
  ]);
  return rows.map((row) => {
    const { record: body } = arrivals.get(row.digest) as Arrival;
    // A row that was there before may have its keys in another order.
    if (row.old_delivered_at === null) recordsInHand.keep(row.digest, body);
    return Object.assign(row, { body });
  });
}

export async function appendRecords(revision: Revision, records: Batch['records']): Promise<void> {
  if (records.length === 0) return;
  const upserts = chunks(records, RECORDS_AT_ONCE).map((some) => () => upsert(revision, some));
  const written = (await together(revision.sql, ...upserts)).flat();
  revision.changed ||= written.length > 0;
  const added: DeliveredRecord[] = [];
  for (const row of written) {
    const record = recordOfRow(row);
    if (!isAdmitted(record)) continue;
    const old =
      row.old_delivered_at === null
        ? undefined
        : recordOfRow({ ...row, delivered_at: row.old_delivered_at, heard_at: row.old_heard_at });
    if (old && isAdmitted(old)) {
      revision.markStale(record.prn, renewalOf(old, record));
      continue;
    }
    added.push(record);
    revision.markStale(record.prn, influenceOf(record));
    if (!revision.siteMap.roster.excludes(record.station, record.time)) revision.noteEvidence(record.time);
  }
  for (const period of unitePeriods(added.map(({ time }) => withReach({ from: time, to: time + 1 })))) {
    for (const part of splitPeriod(period, 7 * DAY_SECONDS)) await markMisfiled(revision, part);
  }
}

/** A record votes on its whole set, of which another copy may claim a longer fit, and may show later sets to be late. */
function influenceOf(record: RecordRead): Period {
  const from = Math.min(record.time, fitOfRecord(record).from) - 2 * HOUR_SECONDS;
  // No set is in force longer before its record, whatever toe it claims.
  const earliest = record.time - MAX_RECORD_SECONDS - 2 * HOUR_SECONDS;
  return { from: Math.max(0, earliest, from), to: record.time + MAX_RECORD_SECONDS + 4 * HOUR_SECONDS };
}

/** A record that comes again vouches for longer. */
function renewalOf(old: DeliveredRecord, renewed: DeliveredRecord): Period {
  if (old.repeatedAt === undefined && renewed.repeatedAt !== undefined) return influenceOf(renewed);
  const from = Math.min(old.deliveredAt, old.repeatedAt ?? Infinity);
  return { from, to: Math.max(from, renewed.deliveredAt) + REPEAT_LIFE_SECONDS };
}

function withReach({ from, to }: Period): Period {
  return { from: from - MISFILED_REACH_SECONDS, to: to + MISFILED_REACH_SECONDS };
}

/** Decides afresh which records of a period are misfiled. */
export async function markMisfiled(revision: Revision, period: Period): Promise<void> {
  const { from, to } = withReach(period);
  const rows = await revision.recordsInHand.select<RecordRow & { digest: string; orbit_of: number | null }>(
    revision.sql,
    (body) => `SELECT ${body}, delivered_at, heard_at, orbit_of FROM record
     WHERE prn = ANY (ARRAY(SELECT generate_series(1, ${MAX_PRN})::smallint)) AND time >= $1::bigint AND time < $2::bigint
       AND ${RECORD_COUNTS}`,
    [from, to],
  );
  const stored = rows.map((row) => ({ digest: row.digest, orbit_of: row.orbit_of, record: recordOfRow(row) }));
  const misfiled = findMisfiled(stored.map(({ record }) => record).filter(isAdmitted));
  const changed = stored.filter(
    ({ record, orbit_of }) =>
      record.time >= period.from && record.time < period.to && (misfiled.get(record) ?? null) !== orbit_of,
  );
  if (changed.length === 0) return;
  await write(
    revision.sql,
    `UPDATE record SET orbit_of = new.orbit_of
     FROM unnest($1::smallint[], $2::int[], $3::text[], $4::smallint[]) AS new (prn, time, digest, orbit_of)
     WHERE (record.prn, record.time, record.digest) = (new.prn, new.time, new.digest)`,
    columns(
      changed,
      ({ record }) => record.prn,
      ({ record }) => record.time,
      ({ digest }) => digest,
      ({ record }) => misfiled.get(record) ?? null,
    ),
  );
  for (const { record } of changed) revision.markStale(record.prn, influenceOf(record));
}
