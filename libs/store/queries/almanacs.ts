import { EVERY_PRN, type GpsTime, MAX_PRN, SIGNALS } from '#gps';
import { type AlmanacClaim, blockStart, FILE_TRANSMITTER, hourOf, type Track } from '#health';
import { blocksIn } from '../blocks/block-table.js';
import { storableTime } from '../database/snapshot.js';
import { believedAt, columns, query, type Sql } from '../database/sql.js';
import { ALMANAC_BLOCKS, type AlmanacRow, type Page, pagesOfBytes } from '../tables/almanac-blocks.js';
import { claimOf, type ClaimRow, type NewClaim, subjectsOf } from '../tables/claims.js';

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

/** What almanacs, broadcast or from files, had said by a time. Newest first. */
export async function readAlmanacClaims(sql: Sql, question: AlmanacQuestion): Promise<AlmanacClaim[]> {
  if (question.prns.length === 0) return [];
  const { mostEach = Infinity, newestOnly } = question;
  const asked = { ...question, at: storableTime(question.at) };
  const subjects = subjectsOf(question.prns);
  const found = [...(await readRows(sql, asked, subjects)), ...(await readPages(sql, asked, subjects))];
  const [taken, spokenOf] = [new Map<string, number>(), new Set<bigint>()];
  const isWanted = ({ transmitter, source, subjects }: NewClaim): boolean => {
    const count = taken.get(transmitter + source) ?? 0;
    taken.set(transmitter + source, count + 1);
    if (count >= mostEach || (newestOnly && spokenOf.has(subjects))) return false;
    spokenOf.add(subjects);
    return true;
  };
  return found
    .sort((a, b) => b.time - a.time)
    .filter(isWanted)
    .map(claimOf) as AlmanacClaim[];
}

/** Files, pages that are no longer believed, and those that version 0.1.0 stored. */
async function readRows(sql: Sql, question: AlmanacQuestion, subjects: bigint): Promise<NewClaim[]> {
  const { at, seconds, fileSeconds = seconds, mostEach, newestOnly, knownAt } = question;
  const rows = await query<ClaimRow & { subjects: string }>(
    sql,
    `SELECT ${newestOnly ? 'DISTINCT ON (subjects)' : ''} found.* FROM (
       SELECT generate_series(1, ${MAX_PRN}), source, $5::int FROM unnest($4::text[]) AS source
       UNION ALL SELECT ${FILE_TRANSMITTER}, source, $6::int FROM unnest('{YUMA,SEM}'::text[]) AS source
     ) AS speaker (transmitter, source, reach), LATERAL (
       SELECT kind, transmitter, source, time, subjects, body FROM claim
       WHERE kind = 'almanac' AND transmitter = speaker.transmitter AND source = speaker.source
         AND time <= $2 AND time > $2 - reach AND subjects & $1 <> 0 AND ${believedAt('$3')}
       ORDER BY time DESC LIMIT $7) found
     ORDER BY subjects, time DESC`,
    [String(subjects), at, knownAt ?? null, SIGNALS, seconds, fileSeconds, mostEach ?? null],
  );
  return rows.map((row) => ({ ...row, subjects: BigInt(row.subjects) }));
}

/** One track's pages so far, newest first. Its rows from `before` on have been read. */
interface Search extends Track {
  before: GpsTime;
  readonly pages: Page[];
}

/** A row may be a block or an hour, so each round takes more of them, from the tracks that have not given enough. */
async function readPages(sql: Sql, question: AlmanacQuestion, subjects: bigint): Promise<Page[]> {
  const { at, seconds, mostEach = Infinity, newestOnly, knownAt } = question;
  const isWanted = ({ time, knownFrom, subjects: own }: Page): boolean =>
    time <= at && time > at - seconds && (own & subjects) !== 0n && knownFrom <= (knownAt?.getTime() ?? Infinity);
  const hasComeRound = (pages: readonly Page[]): boolean =>
    new Set(pages.map((page) => page.subjects)).size < pages.length;
  const all = EVERY_PRN.flatMap((prn) => SIGNALS.map((signal): Search => ({ prn, signal, before: at + 1, pages: [] })));
  for (let open = all, limit = mostEach === Infinity ? 64 : 1; open.length > 0; limit *= 8) {
    const rows = await query<AlmanacRow & { index: number }>(
      sql,
      `SELECT (position - 1)::int AS index, prn, signal, found.*
       FROM unnest($1::smallint[], $2::text[], $3::bigint[]) WITH ORDINALITY AS search (prn, signal, before, position), LATERAL (
         SELECT starts, blocks, pages FROM almanac_block WHERE prn = search.prn AND signal = search.signal
           AND starts < before AND starts >= $4 AND (starts >= $5 OR blocks IS NOT NULL)
           AND subjects & $6 <> 0 AND ($7::timestamptz IS NULL OR known_from <= $7) ORDER BY starts DESC LIMIT $8) found
       ORDER BY starts DESC`,
      [
        ...columns(
          open,
          ({ prn }) => prn,
          ({ signal }) => signal,
          ({ before }) => before,
        ),
        ...[hourOf(at - seconds), blockStart(at - seconds), String(subjects), knownAt ?? null, limit],
      ],
    );
    const counts = open.map(() => 0);
    for (const row of rows) {
      const pages = [...blocksIn(ALMANAC_BLOCKS, row)].flatMap(([key, bytes]) => pagesOfBytes(key, bytes));
      open[row.index].pages.push(...pages.filter(isWanted).reverse());
      open[row.index].before = row.starts;
      counts[row.index]++;
    }
    open = open.filter(
      ({ pages }, index) => counts[index] === limit && pages.length < mostEach && !(newestOnly && hasComeRound(pages)),
    );
  }
  return all.flatMap(({ pages }) => pages);
}
