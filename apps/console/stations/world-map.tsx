import type { ComponentChildren, VNode } from 'preact';
import type { Positions, SatelliteState, Station } from '#contract';
import { satelliteName } from '#gps';
import { useAnswer } from '../requests/use-answer.js';
import { linkTo } from '../shell/route.js';
import { isFault, LOOK_NAMES } from '../status/look.js';
import { count } from '../status/labels.js';
import { isCrowded, Marker } from './marker.js';
import { lookOfPrn } from './sky-plot.js';
import { stationLook, stationWords } from './station-state.js';

interface Props {
  readonly stations: readonly Station[];
  readonly satellites: readonly SatelliteState[];
  readonly positions: Positions['satellites'];
  readonly at: string | undefined;
  /** Drawn over the land, in degrees. */
  readonly children: ComponentChildren;
}

const UNITS_PER_DEGREE = 3;

export function WorldMap({ stations, satellites, positions, at, children }: Props): VNode {
  // The outlines are larger than the rest of the console, so they load only when a map is shown.
  const outlines = useAnswer('outlines', 0, () => import('./outlines.js')).value;
  const point = ({ latitude, longitude }: { latitude: number; longitude: number }): { x: number; y: number } => ({
    x: longitude * UNITS_PER_DEGREE,
    y: -latitude * UNITS_PER_DEGREE,
  });
  const open = (link: string) => () => location.assign(link);
  // A fault is drawn last, so that no neighbour hides it.
  const overhead = positions
    .map((position) => ({ prn: position.prn, look: lookOfPrn(satellites, position.prn), ...point(position) }))
    .sort((a, b) => Number(isFault(a.look)) - Number(isFault(b.look)));
  const placed = stations.filter(({ position }) => position !== null).length;
  return (
    <svg
      class="map"
      viewBox="-550 -262 1100 516"
      role="img"
      aria-label={`World map of ${count(placed, 'station')} and ${count(positions.length, 'satellite')}`}
    >
      <g transform={`scale(${UNITS_PER_DEGREE})`}>
        <path class="map-lines" d={outlines?.GRATICULE} />
        <path class="map-land" d={outlines?.LAND} />
        {children}
      </g>
      {stations.toReversed().map(
        (station) =>
          station.position && (
            <g key={station.id} onClick={open(linkTo('stations', { id: station.id, at }))}>
              <Marker
                {...point(station.position)}
                square
                look={stationLook(station)}
                title={`${station.id}: ${stationWords(station)}`}
              />
            </g>
          ),
      )}
      {overhead.map(({ prn, look, x, y }) => {
        const name = satelliteName(prn);
        const state = satellites.find((satellite) => satellite.prn === prn)?.ranging.state;
        const alarm = state === 'suspect' || state === 'faulted' ? `, range ${state}` : '';
        return (
          <g key={prn} onClick={open(linkTo(`satellites/${prn}`, { at }))}>
            <Marker
              x={x}
              y={y}
              labelAbove={isCrowded({ x, y }, overhead)}
              look={look}
              label={name + alarm}
              title={`${name}: ${LOOK_NAMES[look]}${alarm}`}
            />
          </g>
        );
      })}
    </svg>
  );
}
