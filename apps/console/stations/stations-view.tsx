import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Positions, SatelliteState, Station, StationPage } from '#contract';
import { getAllPages, withQuery } from '../requests/client.js';
import { useAnswer, useBeat } from '../requests/use-answer.js';
import { type Live, momentOf, useConstellation } from '../shell/live.js';
import { Loaded, Panel, Table } from '../shell/panel.js';
import { linkTo, type Parameters } from '../shell/route.js';
import type { Caller } from '../shell/session.js';
import { count, percent } from '../status/labels.js';
import { duration, parseTime, plainTime, SECOND } from '../time/format.js';
import { MomentPicker, PastNote } from '../shell/moment-picker.js';
import { Expected } from './expected.js';
import { MapPanel } from './map-panel.js';
import { SkyPlot } from './sky-plot.js';
import { acceptedShare, isTroubled, StationBadge } from './station-state.js';

const SKIES = 24;
const RECORDINGS = 50;

export function StationsView({
  live,
  caller,
  parameters: { at },
}: {
  live: Live;
  caller: Caller;
  parameters: Parameters;
}): VNode {
  const [filter, setFilter] = useState('');
  const moment = momentOf(live, at);
  const constellation = useConstellation(live, moment);
  const beat = useBeat(30 * SECOND);
  const positions = useAnswer<Positions>(withQuery('v1/positions', { at: moment }), beat);
  const past = useAnswer(moment && withQuery('v1/stations', { kind: 'live', at: moment }), beat, getAllPages<Station>);
  const files = useAnswer<StationPage>(
    withQuery('v1/stations', { kind: 'recording', at: moment, limit: RECORDINGS }),
    beat,
  );
  const recordings = files.value?.items ?? [];
  const satellites = (!constellation.pending && constellation.value?.satellites) || [];
  const shownAt = parseTime(constellation.value?.at);
  return (
    <>
      <div class="view-head">
        <h1>Stations</h1>
        {moment && constellation.value && <PastNote live={live} at={constellation.value.at} />}
        <MomentPicker live={live} moment={moment} />
      </div>
      <Loaded answer={moment === undefined ? live.stations : past}>
        {(all) => {
          const stations = all
            .filter(({ id }) => id.toLowerCase().includes(filter.toLowerCase()))
            .sort((a, b) => rank(a) - rank(b) || a.id.localeCompare(b.id));
          // With no live station, the map and the skies are of use only for the recordings.
          const placed = all.length === 0 ? recordings : stations.filter(({ management }) => !management.retired);
          const search = (
            <input
              type="search"
              aria-label="Find a station"
              placeholder="Find a station"
              value={filter}
              onInput={({ currentTarget }) => setFilter(currentTarget.value)}
            />
          );
          return (
            <>
              <div class="columns is-even">
                <MapPanel
                  stations={placed}
                  watching={[...all, ...recordings].filter((station) => wasListening(station, moment, shownAt))}
                  satellites={constellation.pending ? undefined : constellation.value?.satellites}
                  positions={positions.pending ? undefined : positions.value?.satellites}
                  failure={live.failure ? undefined : positions.error?.message}
                  at={at}
                />
                <Panel title={moment ? 'Reception now' : 'Reception'} aside={search}>
                  <Reception stations={stations} clock={live.clock} at={at} />
                </Panel>
              </div>
              <div class="columns is-even">
                <Panel
                  title="Recordings"
                  aside={
                    <a href="#/imports">{files.value?.next ? `The first ${RECORDINGS}: all imports` : 'All imports'}</a>
                  }
                >
                  <Loaded answer={files}>{({ items }) => <Recordings recordings={items} at={at} />}</Loaded>
                </Panel>
                <Expected live={live} mayOperate={caller.scopes.includes('operate')} />
              </div>
              <Skies stations={placed} satellites={satellites} at={at} shownAt={shownAt} />
            </>
          );
        }}
      </Loaded>
    </>
  );
}

function wasListening(station: Station, moment: string | undefined, shownAt: number): boolean {
  const { state, management, satellites, measuring } = station;
  if (parseTime(management.quarantinedSince) <= shownAt) return false;
  if (moment === undefined) return state === 'online';
  return measuring === true || satellites.some(({ signals }) => signals.length > 0);
}

function rank(station: Station): number {
  return isTroubled(station) ? 0 : station.management.retired ? 2 : 1;
}

function Reception({ stations, clock, at }: { stations: Station[]; clock: number; at?: string }): VNode {
  return (
    <Table
      label="Stations"
      columns={['Station', 'State', '>Last heard', '>Latency', '>Accepted']}
      items={stations}
      empty="No live station."
      pageSize={14}
    >
      {(station) => (
        <tr key={station.id}>
          <td class="name">
            <a href={linkTo('stations', { id: station.id, at })}>{station.id}</a>
          </td>
          <td>
            <StationBadge station={station} />
          </td>
          <td class="number">{duration(clock - parseTime(station.lastHeard))} ago</td>
          <td class="number">{station.latency === null ? '–' : `${station.latency.toFixed(1)} s`}</td>
          <td class="number">{percent(acceptedShare(station.counts))}</td>
        </tr>
      )}
    </Table>
  );
}

function Recordings({ recordings, at }: { recordings: Station[]; at?: string }): VNode {
  return (
    <Table label="Recordings" columns={['File', 'Last frame (UTC)']} items={recordings} empty="None." pageSize={6}>
      {({ id, lastFrame }) => (
        <tr key={id}>
          <td class="name">
            <a href={linkTo('stations', { id, at })}>{id}</a>
          </td>
          <td>{lastFrame && plainTime(lastFrame)}</td>
        </tr>
      )}
    </Table>
  );
}

interface SkiesProps {
  readonly stations: readonly Station[];
  readonly satellites: readonly SatelliteState[];
  readonly at: string | undefined;
  readonly shownAt: number;
}

function Skies({ stations, satellites, at, shownAt }: SkiesProps): VNode | null {
  // The sky of a station that has stopped is an old one, which today's colours do not fit.
  const current = stations.filter(
    ({ position, skyAt }) => position && Math.abs(parseTime(skyAt) - shownAt) < 120 * SECOND,
  );
  if (current.length === 0) return null;
  const more = current.length > SKIES ? ` The first ${SKIES} of ${current.length}.` : '';
  return (
    <Panel title="Skies" aside={`A dashed satellite is up but not heard.${more}`}>
      <ul class="skies">
        {current.slice(0, SKIES).map((station) => (
          <li key={station.id}>
            <SkyPlot station={station} satellites={satellites} />
            <a href={linkTo('stations', { id: station.id, at })}>{station.id}</a>
            <span class="muted">
              {count(station.satellites.filter(({ signals }) => signals.length > 0).length, 'satellite')} heard
            </span>
          </li>
        ))}
      </ul>
    </Panel>
  );
}
