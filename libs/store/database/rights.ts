import { query, type Sql } from './sql.js';

/** Refuses a user who would otherwise fail at the first write to some table, which may be weeks away. */
export async function requireRightsToWrite(sql: Sql): Promise<void> {
  const [{ role, schema, lacking }] = await query<{ role: string; schema: string; lacking: string[] }>(
    sql,
    `WITH home AS (SELECT relnamespace AS id FROM pg_class WHERE oid = 'frame_block'::regclass)
     SELECT quote_ident(current_user) AS role, id::regnamespace::text AS schema, ARRAY(
       SELECT relname::text FROM pg_class
       WHERE relnamespace = id AND relname <> 'migrations' AND NOT relispartition
         -- Another program's tables may share the schema, but then have another owner.
         AND relowner = (SELECT relowner FROM pg_class WHERE oid = 'frame_block'::regclass)
         AND CASE WHEN relkind = 'S' THEN NOT has_sequence_privilege(oid, 'USAGE')
             AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = pg_class.oid AND deptype = 'i')
           WHEN relkind IN ('r', 'p') THEN NOT (SELECT bool_and(has_table_privilege(pg_class.oid, each))
             FROM unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) AS each) END
       UNION ALL
       SELECT proname::text FROM pg_proc
       WHERE pronamespace = id AND proname LIKE '%frame_partition' AND NOT has_function_privilege(oid, 'EXECUTE')
       ORDER BY 1) AS lacking
     FROM home`,
  );
  if (lacking.length === 0) return;
  const grants = ['TABLES', 'SEQUENCES', 'FUNCTIONS'].map(
    (kind) => `GRANT ALL ON ALL ${kind} IN SCHEMA ${schema} TO ${role};`,
  );
  throw new Error(
    `The database user ${role} lacks rights on ${lacking.join(', ')}. As their owner, run: ${grants.join(' ')}`,
  );
}
