import type { Signal } from '#gps';
import { type BlockAddress, blockKey } from '#health';
import { write } from '../database/sql.js';
import { ALMANAC_BLOCKS, bytesOfPages, type Page, pagesOfBytes } from '../tables/almanac-blocks.js';
import type { ClaimRow, NewClaim } from '../tables/claims.js';
import type { Revision } from '../tables/revision.js';

/** Makes `claims` the almanac pages of these blocks. Returns those that came or went. */
export async function replacePages(
  revision: Revision,
  blocks: readonly BlockAddress[],
  claims: readonly NewClaim[],
): Promise<ClaimRow[]> {
  const wanted = new Map(blocks.map(({ prn, signal, start }) => [blockKey(prn, signal, start), [] as NewClaim[]]));
  for (const claim of claims) wanted.get(blockKey(claim.transmitter, claim.source as Signal, claim.time))?.push(claim);
  const stored = revision.blocks.of(ALMANAC_BLOCKS);
  await stored.load(revision.sql, [...wanted.keys()]);
  const changed = new Map<number, Buffer | undefined>();
  const [gone, added] = [[] as Page[], [] as Page[]];
  for (const [key, own] of wanted) {
    const before = pagesOfBytes(key, stored.at(key));
    const after = own.map(
      (claim) =>
        before.find(({ time, body }) => time === claim.time && body === claim.body) ?? {
          ...claim,
          knownFrom: revision.recordedAt.getTime(),
        },
    );
    const [went, came] = [
      before.filter((page) => !after.includes(page)),
      after.filter((page) => !before.includes(page)),
    ];
    if (went.length + came.length > 0) changed.set(key, bytesOfPages(key, after));
    gone.push(...went);
    added.push(...came);
  }
  revision.changed ||= changed.size > 0;
  await stored.write(revision.sql, changed);
  await keepAsOnceBelieved(revision, gone);
  return [...gone, ...added];
}

async function keepAsOnceBelieved({ sql, recordedAt }: Revision, pages: readonly Page[]): Promise<void> {
  if (pages.length === 0) return;
  await write(
    sql,
    `INSERT INTO claim (kind, transmitter, source, time, subjects, body, known_from, known_to)
     SELECT *, $2 FROM json_to_recordset($1) AS page (kind text, transmitter smallint, source text, time int,
       subjects bigint, body text, "knownFrom" timestamptz)`,
    [
      JSON.stringify(
        pages.map((page) => ({ ...page, subjects: String(page.subjects), knownFrom: new Date(page.knownFrom) })),
      ),
      recordedAt,
    ],
  );
}
