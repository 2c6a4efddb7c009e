import type { Positions, SatelliteState, Station } from '#contract';
import { type Ecef, PDOP_LIMIT, pdopAt, type Viewpoint, viewpointAt } from '#gps';
import { hasVerdict, WHOLE_CONSTELLATION } from '#health';

/** A part of the globe. */
export interface Area {
  /** In SVG, with x the longitude and y the latitude south, in degrees. */
  readonly path: string;
  /** Of the Earth's surface, from 0 to 1. */
  readonly share: number;
}

const CELL_DEGREES = 2;
const DEGREE = Math.PI / 180;
const ORBIT_RADIUS = 26_560_000;
/** Ranging uses no satellite below 10°. */
const MASK = 10 * DEGREE;
/** A station has a satellite above the mask when the angle between them at the Earth's centre is less than this. */
const REACH_COSINE = Math.cos(Math.acos((6_371_000 / ORBIT_RADIUS) * Math.cos(MASK)) - MASK);

const steps = (degrees: number): number[] =>
  Array.from({ length: degrees / CELL_DEGREES }, (_, index) => index * CELL_DEGREES - degrees / 2);
let grid: { south: number; cells: Viewpoint[] }[] | undefined;

function areaWhere(holds: (cell: Viewpoint) => boolean): Area {
  grid ??= steps(180).map((south) => ({
    south,
    cells: steps(360).map((west) => viewpointAt(south + CELL_DEGREES / 2, west + CELL_DEGREES / 2)),
  }));
  let [path, inside, all] = ['', 0, 0];
  for (const { south, cells } of grid) {
    const marks = cells.map(holds);
    const size = Math.cos((south + CELL_DEGREES / 2) * DEGREE);
    for (let start = marks.indexOf(true); start >= 0;) {
      const after = marks.indexOf(false, start);
      const end = after < 0 ? marks.length : after;
      const width = (end - start) * CELL_DEGREES;
      path += `M${start * CELL_DEGREES - 180} ${-south}h${width}v${-CELL_DEGREES}h${-width}z`;
      inside += size * (end - start);
      start = marks.indexOf(true, end);
    }
    all += size * cells.length;
  }
  return { path, share: inside / all };
}

/** The places over which no station would have a satellite above the mask. */
export function blindArea(stations: readonly Pick<Station, 'position'>[]): Area {
  const zeniths = stations.flatMap(({ position }) =>
    position ? [viewpointAt(position.latitude, position.longitude).up] : [],
  );
  return areaWhere(
    ({ up }) => !zeniths.some((zenith) => up[0] * zenith[0] + up[1] * zenith[1] + up[2] * zenith[2] > REACH_COSINE),
  );
}

export interface PdopAreas {
  /** Over the limit, whatever the satellites of unknown health are. */
  readonly poor: Area;
  /** Over the limit with those known to be healthy, but others may make up for it. */
  readonly unsure: Area;
}

/** By the health of L1. A satellite whose ranges are faulted does not count as healthy. */
export function pdopAreas(satellites: readonly SatelliteState[], positions: Positions['satellites']): PdopAreas {
  const [healthy, unknown]: Ecef[][] = [[], []];
  let accountedFor = 0;
  for (const { prn, carriers, ranging } of satellites) {
    const place = positions.find((position) => position.prn === prn)?.ecef;
    const isOut = (hasVerdict(carriers.L1) && carriers.L1.status !== 'healthy') || ranging.state === 'faulted';
    if (isOut || place) accountedFor++;
    if (!isOut && place) (carriers.L1.status === 'healthy' ? healthy : unknown).push(place);
  }
  const possible = [...healthy, ...unknown];
  const over = new Set<Viewpoint>();
  const poor = areaWhere((cell) => {
    if (pdopAt(cell, healthy) <= PDOP_LIMIT) return false;
    const isSure = accountedFor >= WHOLE_CONSTELLATION && pdopAt(cell, possible) > PDOP_LIMIT;
    if (!isSure) over.add(cell);
    return isSure;
  });
  return { poor, unsure: areaWhere((cell) => over.has(cell)) };
}
