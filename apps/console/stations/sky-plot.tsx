import type { VNode } from 'preact';
import type { SatelliteState, Station } from '#contract';
import { satelliteName } from '#gps';
import { type Look, LOOK_NAMES } from '../status/look.js';
import { satelliteLook } from '../status/subjects.js';
import { isCrowded, Marker } from './marker.js';

const RADIUS = 100;

/** North is up and east is right, with the zenith in the middle. */
function skyPoint(azimuth: number, elevation: number): { x: number; y: number } {
  const distance = RADIUS * (1 - Math.max(0, elevation) / 90);
  const angle = (azimuth * Math.PI) / 180;
  return { x: distance * Math.sin(angle), y: -distance * Math.cos(angle) };
}

export function lookOfPrn(satellites: readonly SatelliteState[], prn: number): Look {
  const satellite = satellites.find((one) => one.prn === prn);
  return satellite ? satelliteLook(satellite) : 'unknown';
}

export function SkyPlot({ station, satellites }: { station: Station; satellites: readonly SatelliteState[] }): VNode {
  const placed = station.satellites.flatMap(({ prn, signals, azimuth, elevation }) =>
    azimuth === null || elevation === null
      ? []
      : [{ prn, heard: signals.length > 0, elevation, ...skyPoint(azimuth, elevation) }],
  );
  const heard = station.satellites.filter(({ signals }) => signals.length > 0).map(({ prn }) => satelliteName(prn));
  return (
    <svg
      class="sky"
      viewBox="-122 -122 244 244"
      role="img"
      aria-label={`Sky plot. Heard: ${heard.join(', ') || 'none'}`}
    >
      <circle class="sky-disc" r={RADIUS} />
      {[30, 60].map((elevation) => (
        <circle class="sky-line" r={RADIUS * (1 - elevation / 90)} />
      ))}
      <path class="sky-line" d={`M${-RADIUS} 0H${RADIUS}M0 ${-RADIUS}V${RADIUS}`} />
      {[...'NESW'].map((point, index) => {
        const { x, y } = skyPoint(index * 90, 0);
        return (
          <text class="sky-point" x={x * 1.14} y={y * 1.14 + 3.5}>
            {point}
          </text>
        );
      })}
      {placed.length === 0 && (
        <text class="sky-point" y="-8">
          {station.position ? 'No orbit is known' : 'Its position is not known'}
        </text>
      )}
      {placed.map(({ prn, x, y, elevation, heard: isHeard }) => {
        const look = lookOfPrn(satellites, prn);
        const title = `${satelliteName(prn)}: ${LOOK_NAMES[look]}, at ${Math.round(elevation)}°${isHeard ? '' : ', not heard'}`;

        return (
          <Marker
            x={x}
            y={y}
            look={look}
            label={satelliteName(prn)}
            title={title}
            hollow={!isHeard}
            labelAbove={isCrowded({ x, y }, placed)}
          />
        );
      })}
    </svg>
  );
}
