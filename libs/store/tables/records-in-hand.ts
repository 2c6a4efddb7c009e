import type { GpsTime } from '#gps';
import type { RecordRead } from '#health';
import { columns, query, type Sql } from '../database/sql.js';

interface RecordKey {
  readonly prn: number;
  readonly time: GpsTime;
  readonly digest: string;
}

/** With fewer in hand, most of a reading would have to be asked for a second time. */
const WORTH_ASKING_TWICE = 200;

/**
 * The bodies of the records that one transaction has stored. It goes on to read its records three times: for misfiled
 * ones, for ranging and for history. A digest names one body for ever, so those readings need to fetch only the keys.
 */
export class RecordsInHand {
  private readonly bodies = new Map<string, RecordRead>();

  keep(digest: string, body: RecordRead): void {
    this.bodies.set(digest, body);
  }

  /** Runs a statement on `record`. It is given the columns to select, for which each row then has `digest` and `body`. */
  async select<Row extends { readonly body: RecordRead }>(
    sql: Sql,
    statement: (bodyColumns: string) => string,
    parameters: unknown[],
  ): Promise<Row[]> {
    const { bodies } = this;
    if (bodies.size < WORTH_ASKING_TWICE) return query(sql, statement('digest, body'), parameters);
    const rows = await query<Row & RecordKey>(sql, statement('prn, time, digest'), parameters);
    await this.fetch(
      sql,
      rows.filter(({ digest }) => !bodies.has(digest)),
    );
    return rows.map((row) => Object.assign(row, { body: bodies.get(row.digest) }));
  }

  private async fetch(sql: Sql, keys: readonly RecordKey[]): Promise<void> {
    if (keys.length === 0) return;
    const rows = await query<{ digest: string; body: RecordRead }>(
      sql,
      `SELECT found.* FROM unnest($1::smallint[], $2::int[], $3::text[]) AS wanted (prn, time, digest), LATERAL (
         SELECT digest, body FROM record WHERE (prn, time, digest) = (wanted.prn, wanted.time, wanted.digest) OFFSET 0) found`,
      columns(
        keys,
        ({ prn }) => prn,
        ({ time }) => time,
        ({ digest }) => digest,
      ),
    );
    for (const { digest, body } of rows) this.keep(digest, body);
  }
}
