import { type Delivery, pooledIn } from '#health';
import type { Part } from '#messaging';
import type { RangedDelivery } from '#ranging';
import { type Caller, lacksScope, Problem } from '#service';
import { ARCHIVE_REFUSAL, needsArchiveScope } from '../delivery/archive-scope.js';

/** No station has this name, so it marks what the content did not name. */
export const UNNAMED = '';

/** Throws Problem unless the caller may send all of it. */
export function checkDelivery(delivery: RangedDelivery, caller: Caller, fromOwnReceiver: boolean): Delivery {
  const { contents = [], ranging = [] } = delivery;
  const [pooled, others] = [pooledIn(delivery), [...contents, ...ranging]];
  for (let index = 0; index < pooled.items.length; index = pooled.endOfRun(index))
    for (const station of pooled.audienceAt(index)) checkStation(station, caller);
  for (const { station } of others) checkStation(station, caller);
  const isOfArchive = (part: Pick<Part, 'type'>): boolean => needsArchiveScope(part, fromOwnReceiver);
  if (caller.archive || !(pooled.items.some(isOfArchive) || others.some(isOfArchive))) return delivery;
  const { message, extra } = lacksScope(caller, 'archive', 'to send notices, almanacs and archive files');
  throw new Problem(403, message, { ...extra, members: ARCHIVE_REFUSAL });
}

export function checkStation(station: string, caller: Caller): void {
  if (station === UNNAMED) throw Problem.badParameter('station', 'is needed, since the body names no station');
  if (caller.stations === null || caller.stations.includes(station)) return;
  throw new Problem(403, `The token "${caller.name}" may not send for the station "${station}".`, {
    members: { station },
  });
}
