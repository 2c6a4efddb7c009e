import type { Delivery } from '#health';
import { partsOf } from '#messaging';
import { type Caller, lacksScope, Problem } from '#service';
import { ARCHIVE_REFUSAL, needsArchiveScope } from '../delivery/archive-scope.js';

/** No station has this name, so it marks what the content did not name. */
export const UNNAMED = '';

/** Throws Problem unless the caller may send all of it. */
export function checkDelivery(delivery: Delivery, caller: Caller, fromOwnReceiver: boolean): Delivery {
  const parts = partsOf(delivery);
  let checked: string | undefined;
  for (const { station } of parts) if (station !== checked) checkStation((checked = station), caller);
  if (caller.archive || !parts.some((part) => needsArchiveScope(part, fromOwnReceiver))) return delivery;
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
