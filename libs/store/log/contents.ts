import type { ContentRead } from '#health';
import { columns, query } from '../database/sql.js';
import type { Revision } from '../tables/revision.js';

/** Notes what each file held. Returns the names that are newly found to hold the same as another. */
export async function appendContents({ sql }: Revision, contents: readonly ContentRead[]): Promise<string[]> {
  if (contents.length === 0) return [];
  const added = await query<ContentRead>(
    sql,
    `INSERT INTO file_content (digest, source) SELECT * FROM unnest($1::text[], $2::text[])
     ON CONFLICT DO NOTHING RETURNING digest, source AS station`,
    columns(
      contents,
      ({ digest }) => digest,
      ({ station }) => station,
    ),
  );
  const shared = await query<{ digest: string }>(
    sql,
    'SELECT digest FROM file_content WHERE digest = ANY ($1) GROUP BY digest HAVING count(*) > 1',
    [added.map(({ digest }) => digest)],
  );
  return added.filter(({ digest }) => shared.some((each) => each.digest === digest)).map(({ station }) => station);
}
