import type { Part } from '#messaging';

/** The member of a 403 that tells a forwarding station which parts were meant. */
export const ARCHIVE_REFUSAL = { scope: 'archive' } as const;

const STATIONS_OWN: readonly Part['type'][] = ['frame', 'position', 'content', 'epoch'];

/** What counts for every station needs the scope `archive`. The ephemerides of a station's own receiver do not. */
export function needsArchiveScope({ type }: Pick<Part, 'type'>, fromOwnReceiver: boolean): boolean {
  return !STATIONS_OWN.includes(type) && !(type === 'record' && fromOwnReceiver);
}
