import type { GpsTime } from '#gps';
import { confirms, countSites, type Sites, wholeSites } from '../model/sites.js';
import { NO_STATIONS } from '../model/stations.js';
import { backersSince } from './backing.js';
import type { SignalState } from './signal-state.js';
import type { Slot } from './slots.js';

// Live, the copies of one slot arrive one by one. Judging the first would let the fastest station decide alone.

/** The longest that a slot waits for the other sites. */
export const SETTLE_SECONDS = 3;

/** A site that has had no frame of a signal for this long is no longer waited for. */
const TRACKING_SECONDS = 36;

/** Whether the sites that track the signal and have not reported this slot could still change what it says. */
export function isOpen(slot: Slot, state: SignalState | null, sites: Sites): boolean {
  const { time, winner, reporters, receivers } = slot;
  // A failure proves nothing if the station's other satellites, whose frames may still be on their way, fail too.
  if (!winner) return true;
  if (!state) return false;
  const since = time - TRACKING_SECONDS;
  const lastReporters = state.lastSlot >= since ? state.stationsReporting : NO_STATIONS;
  const trackers = lastReporters | backersSince(state.readers, since) | backersSince(state.dissenters, since);
  const missing = trackers & ~wholeSites(reporters, sites);
  if (missing === NO_STATIONS) return false;
  return countSites(winner.stations, sites) <= countSites(missing | (receivers & ~winner.stations), sites);
}

/** A slot that has not come yet by our clock, and that only one site has, shows that site's clock to be ahead. */
export function isEarly({ time, reporters }: Slot, now: GpsTime, sites: Sites): boolean {
  return time > now + 1 && !confirms(reporters, sites);
}
