import { HOUR_SECONDS } from '#gps';
import { BLOCK_SECONDS, blockAddress, type Doubt, doubtsIn } from '#health';
import type { BlockEditor } from '../blocks/block-editor.js';
import { blockColumns, BLOCKS } from '../blocks/keys.js';
import { type Sql, write } from '../database/sql.js';
import { type SignalBlock, spansOf } from './signal-blocks.js';

// A loose block has a row in `doubt` for each of its doubts. A packed hour has one for the last doubt of each subject.

type DoubtOfBlock = Doubt & { readonly key: number };

/** Replaces the doubts of loose blocks, which are given by `blockKey`. */
export function writeDoubts(sql: Sql, blocks: ReadonlyMap<number, readonly Doubt[]>): Promise<void> {
  const doubts = [...blocks].flatMap(([key, own]) => own.map((doubt) => ({ ...doubt, key })));
  return replace(sql, [...blocks.keys()], BLOCK_SECONDS, doubts);
}

/** Replaces the doubts of those of these hours that are packed. */
export function writeLastDoubts(
  sql: Sql,
  folded: BlockEditor<SignalBlock>,
  hourKeys: readonly number[],
): Promise<void> {
  const packed = hourKeys.filter((key) => folded.packedHourOf(key));
  const doubts = packed.flatMap((hourKey) => {
    const last = new Map<Doubt['subject'], DoubtOfBlock>();
    for (const key of folded.packedHourOf(hourKey) ?? []) {
      for (const doubt of doubtsIn(blockAddress(key).signal, spansOf(folded.at(key)))) {
        if (doubt.at >= (last.get(doubt.subject)?.at ?? -1)) last.set(doubt.subject, { ...doubt, key });
      }
    }
    return [...last.values()];
  });
  return replace(sql, packed, HOUR_SECONDS, doubts);
}

async function replace(
  sql: Sql,
  firstKeys: readonly number[],
  seconds: number,
  doubts: readonly DoubtOfBlock[],
): Promise<void> {
  if (firstKeys.length === 0) return;
  await write(
    sql,
    `DELETE FROM doubt WHERE ctid = ANY (ARRAY(SELECT found.ctid FROM ${BLOCKS}, LATERAL (SELECT ctid FROM doubt
       WHERE prn = wanted.prn AND signal = wanted.signal AND starts >= wanted.starts AND starts < wanted.starts + $4::bigint OFFSET 0) found))`,
    [...blockColumns(firstKeys), seconds],
  );
  if (doubts.length === 0) return;
  const rows = doubts.map(({ key, ...doubt }) => {
    const { prn, signal, start } = blockAddress(key);
    return { prn, signal, starts: start, ...doubt };
  });
  await write(sql, 'INSERT INTO doubt SELECT * FROM json_populate_recordset(NULL::doubt, $1)', [JSON.stringify(rows)]);
}
