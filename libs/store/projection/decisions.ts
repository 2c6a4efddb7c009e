import { changedExclusions, MISFILED_REACH_SECONDS, type Period } from '#health';
import { query } from '../database/sql.js';
import { addToBacklog } from '../ranges/backlog.js';
import { readRoster, writeExclusions } from '../tables/decisions.js';
import type { Revision } from '../tables/revision.js';
import { reconsiderConfigurations } from './configurations.js';
import { reviewDocuments } from './documents.js';
import { rejudgeSoon } from './rejudge.js';
import { readEvidencePeriods, updateSites } from './sites.js';

/** Takes up the decisions that operators have made since the last call. */
export async function applyDecisions(revision: Revision): Promise<void> {
  const { sql, recordedAt, siteMap } = revision;
  const decided = await query<{ station: string }>(
    sql,
    'UPDATE decision SET applied_at = $1 WHERE applied_at IS NULL RETURNING station',
    [recordedAt],
  );
  if (decided.length === 0) return;
  const roster = await readRoster(sql, 'applied');
  await writeExclusions(sql, roster.exclusions);
  const changed = changedExclusions(siteMap.roster, roster);
  const names = [...new Set(changed.map(({ name }) => name))];

  const placed = await query<{ station: number; time: 0 }>(
    sql,
    'SELECT id AS station, 0 AS time FROM station WHERE name = ANY ($1)',
    [names],
  );
  const concerned = decided.flatMap(({ station }) => roster.entryOf(station).names);
  const regrouped = await updateSites(revision, placed, concerned);
  await addToBacklog(sql, changed, concerned);
  await reconsiderConfigurations(revision, await reviewDocuments(revision, names));
  const { frames, records } = await readEvidencePeriods(sql, changed);
  await rejudgeSoon(revision, [...regrouped, ...frames, ...records.map(withNeighbours)]);
}

/** A record can show those around it to be misfiled. */
function withNeighbours({ from, to }: Period): Period {
  return { from: from - MISFILED_REACH_SECONDS, to: to + MISFILED_REACH_SECONDS };
}
