import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Positions, SatelliteState, Station } from '#contract';
import { Failure, Panel } from '../shell/panel.js';
import { StatusLegend } from '../status/badge.js';
import { count, percent } from '../status/labels.js';
import { type Area, blindArea, pdopAreas } from './areas.js';
import { WorldMap } from './world-map.js';

interface Props {
  /** Those to draw. */
  readonly stations: readonly Station[];
  /** Those that were listening at the moment shown. */
  readonly watching: readonly Station[];
  /** Either is undefined until it has loaded for that moment. */
  readonly satellites: readonly SatelliteState[] | undefined;
  readonly positions: Positions['satellites'] | undefined;
  readonly failure: string | undefined;
  readonly at: string | undefined;
}

const LAYERS = {
  blind: 'Blind: no station sees a satellite overhead here',
  unsure: 'PDOP not known: too few satellites known healthy',
  poor: 'PDOP over 6',
};
type Layer = keyof typeof LAYERS;

export function MapPanel({ stations, watching, satellites, positions, failure, at }: Props): VNode {
  const [hidden, setHidden] = useState<readonly Layer[]>([]);
  // The lists are new with every answer, and what the areas depend on seldom is.
  const places = watching.map(({ position }) => `${position?.latitude.toFixed(1)} ${position?.longitude.toFixed(1)}`);
  const health = satellites?.map(({ prn, carriers, ranging }) => `${prn} ${carriers.L1.status} ${ranging.state}`);
  const blind = useMemo(() => blindArea(watching), [places.sort().join()]);
  const pdop = useMemo(() => satellites && positions && pdopAreas(satellites, positions), [health?.join(), positions]);
  const areas = Object.entries(satellites && pdop ? { blind, unsure: pdop.unsure, poor: pdop.poor } : {}) as [
    Layer,
    Area,
  ][];
  const unplaced = watching.filter(({ position }) => position === null).length;
  const toggle = (layer: Layer): void =>
    setHidden(hidden.includes(layer) ? hidden.filter((each) => each !== layer) : [...hidden, layer]);
  return (
    <Panel title="Map" aside="Squares are stations, circles satellites">
      <Failure message={failure} />
      <WorldMap stations={stations} satellites={satellites ?? []} positions={positions ?? []} at={at}>
        <pattern id="map-poor" width="2.4" height="2.4" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
          <rect width="1.5" height="2.4" />
        </pattern>
        <pattern id="map-unsure" width="3" height="3" patternUnits="userSpaceOnUse">
          <circle cx="1.5" cy="1.5" r="0.45" />
        </pattern>
        {areas.map(
          ([layer, { path }]) => !hidden.includes(layer) && <path key={layer} class={`map-${layer}`} d={path} />,
        )}
      </WorldMap>
      {areas.length > 0 && (
        <ul class="legend map-layers" aria-label="Shares of the globe">
          {areas.toReversed().map(
            ([layer, { share }]) =>
              (share > 0 || layer !== 'unsure') && (
                <li key={layer}>
                  <label>
                    <input type="checkbox" checked={!hidden.includes(layer)} onChange={() => toggle(layer)} />
                    <svg viewBox="0 0 14 9" aria-hidden="true">
                      <rect class={`map-${layer}`} width="14" height="9" />
                    </svg>
                    <span>
                      {LAYERS[layer]} <b>{percent(share)}</b>
                      {layer === 'blind' &&
                        unplaced > 0 &&
                        `, leaving out ${count(unplaced, 'station')} of unknown position`}
                    </span>
                  </label>
                </li>
              ),
          )}
        </ul>
      )}
      <StatusLegend />
    </Panel>
  );
}
