import type { SatelliteState } from '#contract';
import { satelliteName } from '#gps';
import { faultsOf, isObserved, satelliteLook } from '../status/subjects.js';
import { groundsAgainst, hasRangeFault } from '../status/usability.js';
import { count } from '../status/labels.js';

export interface Summary {
  readonly look: 'healthy' | 'marginal' | 'unhealthy' | 'unknown';
  readonly headline: string;
  readonly detail: string;
}

/** What else may need a person, besides the satellites. */
export interface Duties {
  readonly unacknowledgedAlerts: number;
  readonly troubledStations: number;
  /** Sources and webhooks in trouble. */
  readonly hitches?: number;
}

const MOST_NAMED = 4;

/** The one sentence to read first. It says nothing good of what is not observed. */
export function summarize(satellites: readonly SatelliteState[], duties?: Duties): Summary {
  const unobserved = satellites.filter((satellite) => !isObserved(satellite));
  const observed = satellites.length - unobserved.length;
  const faulty = satellites.filter((satellite) => faultsOf(satellite).length > 0 || hasRangeFault(satellite));
  const surprises = faulty.filter(
    (one) => hasRangeFault(one) || faultsOf(one).some(({ state }) => state.outage?.kind !== 'scheduled'),
  );
  const scheduled = faulty.filter((satellite) => !surprises.includes(satellite));
  const ruledOut = satellites.filter((satellite) => groundsAgainst(satellite).length > 0);
  const { unacknowledgedAlerts = 0, troubledStations = 0, hitches = 0 } = duties ?? {};
  const detail = [
    scheduled.length > 0 && `${names(scheduled)} in a scheduled outage`,
    ruledOut.length > 0 && `${names(ruledOut)} not usable`,
    unacknowledgedAlerts > 0 && `${count(unacknowledgedAlerts, 'alert')} to acknowledge`,
    troubledStations > 0 && `${count(troubledStations, 'station')} in trouble`,
    hitches > 0 && `${count(hitches, 'source or webhook', 'sources or webhooks')} in trouble`,
    unobserved.length > 0 ? `${names(unobserved)} not observed` : `All ${observed} satellites observed`,
  ]
    .filter(Boolean)
    .join(' · ');

  if (surprises.length > 0) {
    const look = surprises.some((one) => satelliteLook(one) === 'unhealthy' || one.ranging.state === 'faulted')
      ? 'unhealthy'
      : 'marginal';
    const verb = duties ? `${surprises.length === 1 ? 'needs' : 'need'} attention` : 'had a fault';
    return { look, headline: `${names(surprises)} ${verb}`, detail };
  }
  if (observed === 0) return { look: 'unknown', headline: 'No satellite has a known status', detail };
  if (unacknowledgedAlerts > 0) return { look: 'marginal', headline: 'An alert is waiting', detail };
  const which = observed < satellites.length ? ` on the ${count(observed, 'satellite')} observed` : '';
  return { look: 'healthy', headline: `No ${scheduled.length > 0 ? 'unexpected ' : ''}fault${which}`, detail };
}

function names(satellites: readonly SatelliteState[]): string {
  if (satellites.length > MOST_NAMED) return count(satellites.length, 'satellite');
  return new Intl.ListFormat('en-GB').format(satellites.map(({ prn }) => satelliteName(prn)));
}
