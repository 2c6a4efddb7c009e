import { geoEquirectangular, geoGraticule, geoPath } from 'd3-geo';
import { feature } from 'topojson-client';
import source from 'world-atlas/land-110m.json?raw';

type Topology = Parameters<typeof feature>[0];

/** Natural Earth's land, as SVG paths whose x is the longitude and whose y is the latitude south, in degrees. */
const path = geoPath(
  geoEquirectangular()
    .scale(180 / Math.PI)
    .translate([0, 0]),
).digits(1);
const topology = JSON.parse(source) as Topology;

export const LAND = path(feature(topology, topology.objects.land)) ?? '';
export const GRATICULE = path(geoGraticule().step([30, 30])()) ?? '';
