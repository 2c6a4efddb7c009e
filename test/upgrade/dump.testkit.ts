import type { DataSource } from 'typeorm';
import { MIGRATIONS } from '../../migrations/index.js';

/**
 * A whole database as plain SQL, which `psql` can load too. The embedded PostgreSQL comes without `pg_dump`, so the
 * schema is the text of today's migrations, and the rows are PostgreSQL's own literals.
 */
export async function dump(database: DataSource): Promise<string> {
  const statements = [
    'CREATE TABLE migrations (id serial PRIMARY KEY, timestamp bigint NOT NULL, name varchar NOT NULL)',
  ];
  for (const Migration of MIGRATIONS) await new Migration().up({ query: async (sql) => statements.push(sql) });

  const tables = await database.query(
    `SELECT relname AS name, inhparent::regclass AS parent, pg_get_expr(relpartbound, oid) AS bounds
     FROM pg_class LEFT JOIN pg_inherits ON inhrelid = oid
     WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace ORDER BY 1`,
  );
  for (const { name, parent, bounds } of tables) {
    if (parent) statements.push(`CREATE TABLE ${name} PARTITION OF ${parent} ${bounds}`);
    // A migration may have put rows there itself.
    statements.push(`DELETE FROM ${name}`);
    const rows = await database.query(`SELECT quote_literal(whole::text) AS literal FROM ${name} whole`);
    const literals = rows.map(({ literal }) => literal).join(',\n');
    statements.push(`INSERT INTO ${name} SELECT * FROM unnest(ARRAY[\n${literals}]::public.${name}[])`);
  }
  const sequences = await database.query(
    'SELECT * FROM pg_sequences WHERE last_value IS NOT NULL ORDER BY sequencename',
  );
  for (const each of sequences) statements.push(`SELECT setval('${each.sequencename}', ${each.last_value})`);
  return statements.map((statement) => `${statement.trim().replace(/;$/, '')};\n`).join('\n');
}
