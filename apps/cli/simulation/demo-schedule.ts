import { geodeticToEcef, type GpsTime, HOUR_SECONDS, lookAngles, satellitePosition } from '#gps';
import {
  FAULT_KINDS,
  type Fault,
  type SatelliteFault,
  type Scenario,
  type SimulatedSatellite,
  type SimulatedStation,
  Simulation,
} from '#simulator';

// Everything here follows from the time alone, so that a restart agrees with what is already stored.

const PLACES = {
  alaska: [64.8, -147.7],
  ascension: [-7.95, -14.41],
  adelaide: [-34.93, 138.6],
  bahrain: [26.21, 50.61],
  'buenos-aires': [-34.57, -58.52],
  'diego-garcia': [-7.27, 72.37],
  england: [51.12, -0.91],
  florida: [28.48, -80.57],
  hawaii: [21.56, -158.24],
  korea: [37.08, 127.02],
  pretoria: [-25.75, 28.22],
  tahiti: [-17.58, -149.61],
};

const STATIONS: readonly SimulatedStation[] = Object.entries(PLACES).map(([place, [latitude, longitude]]) => ({
  name: `simulated-${place}`,
  position: { latitude, longitude, height: 50 },
}));

const SATELLITES = new Simulation({ start: 0 }).satellites;

const INCIDENT_EVERY_SECONDS = 20 * 60;
const OUTAGE_EVERY_SECONDS = 2 * HOUR_SECONDS;

const INCIDENTS: readonly Omit<SatelliteFault, 'prn'>[] = [
  { kind: 'alert_flag' },
  { kind: 'crc_failure', signal: 'L2C' },
  { kind: 'untrackable' },
  { kind: 'ura_index', signal: 'L2C' },
  { kind: 'parity_failure' },
  { kind: 'toe_toc_mismatch', signal: 'L2C' },
  { kind: 'orbit_jump', value: 800 },
  { kind: 'default_data', signal: 'L2C' },
  { kind: 'carrier_health_bit', signal: 'L2C' },
  { kind: 'health_word', value: 1 },
  { kind: 'constant_bits', signal: 'L2C' },
];

export interface DemoOutage {
  /** Counts outages from the start of GPS time. */
  readonly index: number;
  readonly satellite: SimulatedSatellite;
  readonly scheduled: boolean;
  readonly from: GpsTime;
  readonly to: GpsTime;
}

/** The numbers of the periods that overlap `[from, to]`. */
function periods(from: GpsTime, to: GpsTime, seconds: number): number[] {
  const first = Math.floor(from / seconds);
  return Array.from({ length: Math.floor(to / seconds) - first + 1 }, (_, index) => first + index);
}

/** At least those that overlap `[from, to]`. */
export function demoOutages(from: GpsTime, to: GpsTime): DemoOutage[] {
  return periods(from, to, OUTAGE_EVERY_SECONDS).map((index) => {
    const start = index * OUTAGE_EVERY_SECONDS + 25 * 60;
    const scheduled = index % 2 === 0;
    const satellite = SATELLITES[(index * 7) % SATELLITES.length];
    return { index, satellite, scheduled, from: start, to: start + (scheduled ? 55 : 30) * 60 };
  });
}

function incident(index: number): SatelliteFault {
  const fault = INCIDENTS[index % INCIDENTS.length];
  const [needed] = fault.signal ? [fault.signal] : FAULT_KINDS[fault.kind].signals;
  const able = SATELLITES.filter(({ signals }) => signals.includes(needed));
  const from = index * INCIDENT_EVERY_SECONDS + 7 * 60;
  return { ...fault, prn: able[(index * 13) % able.length].prn, from, to: from + (4 + (index % 5)) * 60 };
}

/** It takes two sites to fault a satellite, so the one is chosen that most stations have well in view. */
function clockRamp(hour: number): SatelliteFault {
  const from = hour * HOUR_SECONDS + 17 * 60;
  const witnesses = SATELLITES.map(({ orbit }) => {
    const satellite = satellitePosition(orbit, from);
    return STATIONS.filter(({ position }) => lookAngles(geodeticToEcef(position), satellite).elevation > 20).length;
  });
  const { prn } = SATELLITES[witnesses.indexOf(Math.max(...witnesses))];
  return { kind: 'clock_ramp', prn, from, to: from + 8 * 60, value: 0.4 };
}

function stationDown(index: number): Fault {
  const from = index * 3 * HOUR_SECONDS + 100 * 60;
  return { kind: 'dead', station: STATIONS[(index * 5) % STATIONS.length].name, from, to: from + 12 * 60 };
}

/** The scenario of a run from `start` to `end`. */
export function demoScenario(start: GpsTime, end: GpsTime): Scenario {
  // An upload shapes the data set until the next routine cutover.
  const from = start - 2 * HOUR_SECONDS;
  return {
    start,
    stations: STATIONS,
    faults: [
      ...periods(from, end, INCIDENT_EVERY_SECONDS).map(incident),
      ...demoOutages(from, end).map(({ satellite, from, to }): Fault => ({
        kind: 'outage',
        prn: satellite.prn,
        from,
        to,
      })),
      ...periods(from, end, HOUR_SECONDS).map(clockRamp),
      ...periods(from, end, 3 * HOUR_SECONDS).map(stationDown),
      { kind: 'noisy', station: 'simulated-bahrain', value: 0.03 },
    ],
  };
}
