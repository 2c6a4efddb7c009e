import type { VNode } from 'preact';
import type { Constellation, SatelliteState, Station } from '#contract';
import { Panel } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { StationBadge } from '../stations/station-state.js';
import { Badge } from '../status/badge.js';
import { lookOf, reasonNames } from '../status/look.js';
import { evidenceName, outageName } from '../status/outage.js';
import { faultsOf, satelliteLook } from '../status/subjects.js';
import { groundsAgainst, whyUnusable } from '../status/usability.js';
import { duration, parseTime } from '../time/format.js';

interface Props {
  readonly shown: Constellation;
  readonly moment: string | undefined;
  readonly stations: readonly Station[];
}

const MOST_STATIONS = 5;

export function Attention({ shown, moment, stations }: Props): VNode {
  const faulty = shown.satellites
    .filter((satellite) => faultsOf(satellite).length > 0)
    .sort((a, b) => newest(b) - newest(a));
  const ruledOut = shown.satellites.filter((each) => !faulty.includes(each) && groundsAgainst(each).length > 0);
  return (
    <Panel title={moment === undefined ? 'Faults now' : 'Faults at that time'}>
      {faulty.length + ruledOut.length + stations.length === 0 && <p class="nothing">None that any station sees.</p>}
      <ul class="items">
        {faulty.map((satellite) => (
          <SatelliteFaults key={satellite.prn} satellite={satellite} at={parseTime(shown.at)} moment={moment} />
        ))}
        {ruledOut.map((satellite) => (
          <li key={satellite.prn}>
            <div class="item-head">
              <a href={linkTo(`satellites/${satellite.prn}`, { at: moment })}>{satellite.name}</a>
              <Badge look="marginal">Not usable</Badge>
            </div>
            <p>It broadcasts that it is healthy, but: {whyUnusable(groundsAgainst(satellite))}.</p>
          </li>
        ))}
        {stations.slice(0, MOST_STATIONS).map((station) => (
          <li key={station.id}>
            <div class="item-head">
              <a href={linkTo('stations', { id: station.id })}>{station.id}</a>
              <StationBadge station={station} />
            </div>
            <p class="muted">{station.problems.map(({ detail }) => detail).join(' ')}</p>
          </li>
        ))}
        {stations.length > MOST_STATIONS && (
          <li>
            <a href="#/stations">All {stations.length} stations in trouble</a>
          </li>
        )}
      </ul>
    </Panel>
  );
}

function newest(satellite: SatelliteState): number {
  return Math.max(...faultsOf(satellite).map(({ state }) => parseTime(state.since) || 0));
}

function SatelliteFaults({ satellite, at, moment }: { satellite: SatelliteState; at: number; moment?: string }): VNode {
  const faults = faultsOf(satellite);
  const look = satelliteLook(satellite);
  const { subject, state } = faults.find((fault) => lookOf(fault.state) === look) ?? faults[0];
  return (
    <li>
      <div class="item-head">
        <a href={linkTo(`satellites/${satellite.prn}`, { ...subject.query, at: moment })}>
          {satellite.name} {faults.map((fault) => fault.subject.short).join(', ')}
        </a>
        <Badge look={look} />
      </div>
      <p>{[...new Set(faults.map((fault) => reasonNames(fault.state.reasons)))].join('; ')}</p>
      <p class="muted">
        {[
          state.since && `For ${duration(at - parseTime(state.since))}`,
          evidenceName(state),
          state.outage && outageName(state.outage),
        ]
          .filter(Boolean)
          .join(' · ')}
      </p>
    </li>
  );
}
