import type { EntityManager } from 'typeorm';

/** A data source, or the manager of a transaction. */
export interface Sql extends Pick<EntityManager, 'query' | 'getRepository'> {
  /** Only in a pipeline: sends a statement, and leaves its failure for the pipeline to report. */
  queue?(statement: string, parameters?: unknown[]): void;
}

/** Runs one statement. Its rows are `unknown` until the caller names their type, so none leaves the store as `any`. */
export async function query<Row = unknown>(sql: Sql, statement: string, parameters?: unknown[]): Promise<Row[]> {
  // Several statements in one text give no rows.
  const result = (await sql.query<Row[] | [Row[], number] | undefined>(statement, parameters)) ?? [];
  // TypeORM wraps the rows of UPDATE and DELETE, and only those, in a pair with their count.
  return (Array.isArray(result[0]) ? result[0] : result) as Row[];
}

/** Runs a statement whose answer is not needed. In a pipeline it may still be running when this returns. */
export async function write(sql: Sql, statement: string, parameters?: unknown[]): Promise<void> {
  if (sql.queue) sql.queue(statement, parameters);
  else await sql.query(statement, parameters);
}

/** Runs readings that do not depend on each other: in a pipeline all at once, and otherwise in turn. */
export async function together<Results extends unknown[]>(
  sql: Sql,
  ...readings: { [Index in keyof Results]: () => Promise<Results[Index]> }
): Promise<Results> {
  const begun: Promise<unknown>[] = [];
  for (const reading of readings) {
    begun.push(reading());
    if (!sql.queue) await begun.at(-1);
  }
  // None may go on after the transaction has ended.
  await Promise.allSettled(begun);
  return Promise.all(begun) as Promise<Results>;
}

/** Turns rows into one array for each column, which is how `unnest` takes many rows in one statement. */
export function columns<Row>(rows: readonly Row[], ...getters: ((row: Row) => unknown)[]): unknown[] {
  return getters.map((get) => {
    const column = rows.map(get);
    // pg would quote and escape each number.
    return column.every((value) => typeof value === 'number') ? `{${column.join()}}` : column;
  });
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}

/** The SQL condition that a row was believed at the time in a parameter, or is believed now if that is null. */
export function believedAt(parameter: string): string {
  return `((${parameter}::timestamptz IS NULL AND known_to IS NULL)
    OR (known_from <= ${parameter} AND (known_to IS NULL OR known_to > ${parameter})))`;
}
