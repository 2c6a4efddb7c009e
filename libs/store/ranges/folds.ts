import { randomUUID } from 'node:crypto';
import { EVERY_PRN, type GpsTime, HOUR_SECONDS } from '#gps';
import { BLOCK_SECONDS, type Period } from '#health';
import { type FoldedStation, foldStation, type SetsInForce } from '#ranging';
import { query, type Sql, write } from '../database/sql.js';
import { bodyOfFold, type Fold, type FoldBody, foldOfBody } from './fold-rows.js';
import { readSets } from './sets.js';

/** What goes on holding from a fold's last epoch on, in a period that has no more of the station's epochs. */
export function aftermath({ station, snapshot }: Fold, period: Period): FoldedStation {
  return foldStation(station, period, [], snapshot);
}

const KEPT_BLOCKS = 10;
const SETS_AHEAD_SECONDS = 6 * HOUR_SECONDS;

/**
 * The folds and data sets, with copies of those in recent use. Every commit of a live network votes with all stations'
 * folds of the same few blocks, and reading them each time would cost more than judging them.
 */
export class FoldTable {
  private version: string | undefined;
  private readonly blocks = new Map<GpsTime, Map<string, Fold>>();
  private sets: (Period & { readonly inForce: SetsInForce }) | undefined;

  /** Call it in each transaction that changes either table, before anything else. One that fails leaves a mismatch. */
  async begin(sql: Sql): Promise<void> {
    const version = randomUUID();
    const [{ before }] = await query<{ before: string | null }>(
      sql,
      `INSERT INTO range_head (version) VALUES ($1) ON CONFLICT (id) DO UPDATE SET version = $1
       RETURNING (SELECT version FROM range_head) AS before`,
      [version],
    );
    if (before !== this.version) this.forget();
    this.version = version;
  }

  forget(): void {
    this.blocks.clear();
    this.forgetSets();
  }

  forgetSets(): void {
    this.sets = undefined;
  }

  async setsIn(sql: Sql, block: GpsTime): Promise<SetsInForce> {
    if (!this.sets || block < this.sets.from || block + BLOCK_SECONDS > this.sets.to) {
      const period = { from: block - HOUR_SECONDS, to: block + SETS_AHEAD_SECONDS };
      const scopes = EVERY_PRN.map((prn) => ({ prn, ...period }));
      this.sets = { ...period, inForce: await readSets(sql, scopes) };
    }
    return this.sets.inForce;
  }

  /** By station. */
  async in(sql: Sql, block: GpsTime): Promise<ReadonlyMap<string, Fold>> {
    let folds = this.blocks.get(block);
    if (!folds) {
      const rows = await query<{ body: FoldBody }>(sql, 'SELECT body FROM range_fold WHERE starts = $1', [block]);
      folds = new Map(rows.map(({ body }) => [body.station, foldOfBody(body)]));
    }
    this.blocks.delete(block);
    this.blocks.set(block, folds);
    if (this.blocks.size > KEPT_BLOCKS) this.blocks.delete([...this.blocks.keys()][0]);
    return folds;
  }

  async write(sql: Sql, block: GpsTime, folds: readonly Fold[]): Promise<void> {
    const rows = folds.map((fold) => {
      const lasting = fold.snapshot.problem
        ? aftermath(fold, { from: fold.until, to: block + BLOCK_SECONDS }).problems
        : [];
      const problems = [...fold.problems, ...lasting];
      const accused = new Set(fold.readings.filter(({ says }) => says === 'over').map(({ prn }) => prn));
      const { station: name, lacksModel: lacks, prns } = fold;
      return {
        name,
        lacks,
        prns,
        accused: [...accused],
        problems: problems.length > 0 ? problems : null,
        body: bodyOfFold(fold),
      };
    });
    await write(
      sql,
      `INSERT INTO range_fold (starts, station, body, problems, lacks_model, prns, accused)
       SELECT $1, id, body, problems, lacks, prns, accused FROM json_to_recordset($2)
         AS new (name text, body json, problems json, lacks boolean, prns smallint[], accused smallint[])
         JOIN station USING (name)
       ON CONFLICT (starts, station) DO UPDATE SET (body, problems, lacks_model, prns, accused) =
         (excluded.body, excluded.problems, excluded.lacks_model, excluded.prns, excluded.accused)`,
      [block, JSON.stringify(rows)],
    );
    for (const fold of folds) this.blocks.get(block)?.set(fold.station, fold);
  }
}
