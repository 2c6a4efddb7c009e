import { type GpsTime, MAX_PRN, SIGNALS } from '#gps';
import { type AlmanacClaim, BLOCK_SECONDS, FILE_TRANSMITTER } from '#health';
import { storableTime } from '../database/snapshot.js';
import { believedAt, query, type Sql } from '../database/sql.js';
import { claimOf, type ClaimRow, subjectBit } from '../tables/claims.js';

export interface AlmanacQuestion {
  /** Only claims that speak of one of these. */
  readonly prns: readonly number[];
  readonly at: GpsTime;
  /** How far back a broadcast counts, and how far a file. */
  readonly seconds: number;
  readonly fileSeconds?: number;
  /** The most to take from each transmitter and signal, and from each kind of file: the newest. */
  readonly mostEach?: number;
  /** Of the claims that speak of the same satellites, only the newest, whoever made it. */
  readonly newestOnly?: boolean;
  readonly knownAt?: Date;
}

const IN_CLAIMS = `SELECT kind, transmitter, source, time, subjects, body FROM claim
  WHERE kind = 'almanac' AND transmitter = speaker.transmitter AND source = speaker.source
    AND time <= $2 AND time > $2 - reach AND subjects & $1 <> 0 AND ${believedAt('$3')}
  ORDER BY time DESC LIMIT $7`;

const IN_BLOCKS = `SELECT 'almanac', prn, signal, starts + second, page.subjects,
    encode(substr(frames, (number::int - 1) * bytes + 1, bytes), 'hex')
  FROM (
    SELECT *, length(frames) / cardinality(seconds) AS bytes FROM almanac_block
    WHERE prn = speaker.transmitter AND signal = speaker.source
      AND starts <= $2 AND starts > $2 - reach - ${BLOCK_SECONDS} AND all_subjects & $1 <> 0
    ORDER BY starts DESC
  ) block, unnest(seconds, block.subjects, block.known_from) WITH ORDINALITY AS page (second, subjects, known_from, number)
  WHERE starts + second <= $2 AND starts + second > $2 - reach AND page.subjects & $1 <> 0
    AND ($3::timestamptz IS NULL OR page.known_from <= $3)
  ORDER BY starts DESC, second DESC LIMIT $7`;

/** What almanacs, broadcast or from files, had said by a time. Newest first. */
export async function readAlmanacClaims(sql: Sql, question: AlmanacQuestion): Promise<AlmanacClaim[]> {
  const { prns, at, seconds, fileSeconds = seconds, mostEach, newestOnly, knownAt } = question;
  if (prns.length === 0) return [];
  const rows = await query<ClaimRow>(
    sql,
    `SELECT * FROM (SELECT ${newestOnly ? 'DISTINCT ON (subjects)' : ''} found.* FROM (
       SELECT generate_series(1, ${MAX_PRN}), source, $5::int FROM unnest($4::text[]) AS source
       UNION ALL SELECT ${FILE_TRANSMITTER}, source, $6::int FROM unnest('{YUMA,SEM}'::text[]) AS source
     ) AS speaker (transmitter, source, reach), LATERAL (
       (${IN_CLAIMS}) UNION ALL (${IN_BLOCKS}) ORDER BY time DESC LIMIT $7) found
     ORDER BY subjects, time DESC) claims ORDER BY time DESC`,
    [
      String(prns.reduce((all, prn) => all | subjectBit(prn), 0n)),
      storableTime(at),
      knownAt ?? null,
      SIGNALS,
      seconds,
      fileSeconds,
      mostEach ?? null,
    ],
  );
  return rows.map(claimOf) as AlmanacClaim[];
}
