import { FRAME_BITS, type GpsTime } from '#gps';
import { blockAddress } from '#health';
import { query, type Sql } from '../database/sql.js';
import { blockColumns, type BlockRow, BLOCKS, keyOfRow, lookUpBlocks } from './blocks.js';
import type { NewClaim } from './claims.js';

// The satellites broadcast some 5,000 almanac pages an hour, and a row for each would cost more than all the frames do.
// So the pages of a block share a row. One that we stop believing moves to `claim`, where version 0.1.0 kept them all.

/** The claim of a broadcast almanac. Its body is the frame in hex. */
export interface Page extends NewClaim {
  readonly knownFrom: Date;
}

interface AlmanacBlockRow extends BlockRow {
  readonly seconds: number[];
  readonly subjects: string[];
  readonly known_from: Date[];
  readonly frames: Buffer;
}

/** The pages of those blocks that have any, by `blockKey`. */
export async function readPages(sql: Sql, keys: readonly number[]): Promise<Map<number, Page[]>> {
  const rows = await lookUpBlocks<AlmanacBlockRow>(sql, 'almanac_block', keys);
  return new Map(rows.map((row) => [keyOfRow(row), pagesIn(row)]));
}

function pagesIn({ prn, signal, starts, seconds, subjects, known_from, frames }: AlmanacBlockRow): Page[] {
  const bytes = frames.length / seconds.length;
  return seconds.map((second, index) => ({
    ...{ kind: 'almanac', transmitter: prn, source: signal, time: starts + second },
    subjects: BigInt(subjects[index]),
    body: frames.toString('hex', index * bytes, (index + 1) * bytes).slice(0, Math.ceil(FRAME_BITS[signal] / 4)),
    knownFrom: known_from[index],
  }));
}

export async function writePages(sql: Sql, blocks: ReadonlyMap<number, readonly Page[]>): Promise<void> {
  const emptied = [...blocks].filter(([, pages]) => pages.length === 0).map(([key]) => key);
  if (emptied.length > 0) {
    const statement = `DELETE FROM almanac_block WHERE (prn, signal, starts) IN (SELECT * FROM ${BLOCKS})`;
    await query(sql, statement, blockColumns(emptied));
  }
  const rows = [...blocks].filter(([, pages]) => pages.length > 0).map(([key, pages]) => rowOf(key, pages));
  if (rows.length === 0) return;
  await query(
    sql,
    `INSERT INTO almanac_block SELECT * FROM json_populate_recordset(NULL::almanac_block, $1)
     ON CONFLICT (prn, signal, starts) DO UPDATE SET (all_subjects, seconds, subjects, known_from, frames) =
       (excluded.all_subjects, excluded.seconds, excluded.subjects, excluded.known_from, excluded.frames)`,
    [JSON.stringify(rows)],
  );
}

function rowOf(key: number, pages: readonly Page[]): object {
  const { prn, signal, start } = blockAddress(key);
  return {
    ...{ prn, signal, starts: start },
    all_subjects: String(pages.reduce((all, { subjects }) => all | subjects, 0n)),
    seconds: pages.map(({ time }): GpsTime => time - start),
    subjects: pages.map(({ subjects }) => String(subjects)),
    known_from: pages.map(({ knownFrom }) => knownFrom),
    frames: `\\x${pages.map(({ body }) => (body.length % 2 === 0 ? body : `${body}0`)).join('')}`,
  };
}
