import type { Import, Retraction } from '#contract';
import { formatTable } from '../terminal/table.js';
import { toSecond } from '../terminal/text.js';

export const NOT_YET_APPLIED = 'It is recorded, but the projection has yet to apply it: is one running?';

export function formatImports(imports: readonly Import[]): string {
  const rows = imports.map(({ id, source, from, to, kinds, at, by, retraction }) => [
    ...[id, source, toSecond(from), toSecond(to)],
    kinds.map((kind) => (kind === 'ranging' ? 'ranges' : `${kind}s`)).join(', '),
    ...[toSecond(at), by ?? '', retraction ?? ''],
  ]);
  return formatTable(['Id', 'Source', 'From (UTC)', 'To (UTC)', 'Holds', 'Imported', 'By', 'Retraction'], rows);
}

export function formatRetractions(retractions: readonly Retraction[]): string {
  const rows = retractions.map(({ id, station, from, to, undone, at, by, note }) => [
    ...[id, station, from ?? 'the beginning', to ?? 'for ever'],
    ...[undone ? `undone by ${undone.by}` : 'in force', toSecond(at), by, note],
  ]);
  return formatTable(['Id', 'Station', 'From (UTC)', 'To (UTC)', 'State', 'Made', 'By', 'Note'], rows);
}
