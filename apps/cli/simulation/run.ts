import { extname } from 'node:path';
import { formatUtc, type GpsTime } from '#gps';
import { RANGE_FORMATS, type Scenario, Simulation, STEP_SECONDS } from '#simulator';
import {
  parseDuration,
  parseFault,
  parseNumber,
  parseSatellite,
  parseSignal,
  parseStation,
  parseTime,
  parseWholeNumber,
} from './arguments.js';
import { fileOutput, folderOutput, type Format, type Output, standardOutput } from './outputs.js';
import { gpsNow, pacedSteps } from './pacing.js';

export interface SimulateOptions {
  readonly start?: string;
  readonly duration?: string;
  readonly live?: boolean;
  readonly stations?: string;
  readonly station?: readonly string[];
  readonly mask: string;
  readonly prns?: string;
  readonly signals?: string;
  readonly seed: string;
  readonly l5Operational?: boolean;
  readonly cnavAlmanac?: boolean;
  readonly fault?: readonly string[];
  readonly ranges?: boolean;
  readonly format?: Format;
  readonly output?: string;
  readonly folder?: string;
}

const MAX_STATIONS = 10_000;
const USUAL_SECONDS = 15 * 60;
/** A batch is this many steps of one station, which is some 50,000 frames. */
const STATION_STEPS_IN_BATCH = 2000;

export async function runSimulation(options: SimulateOptions): Promise<void> {
  const format = options.format ?? formatOfFile(options.output);
  if (options.ranges && format === 'lines') {
    throw new Error(`Frame lines hold no pseudoranges: give --format ${RANGE_FORMATS.join(', ')}.`);
  }
  const withRanges = options.ranges || format === 'rtcm';
  const oneReceiver = format !== 'lines' && options.folder === undefined;
  const usualSeconds = options.live ? Infinity : USUAL_SECONDS;
  const seconds = options.duration === undefined ? usualSeconds : parseDuration('--duration', options.duration);
  const now = Math.floor(gpsNow());
  const usualStart = Math.max(0, options.live ? now : now - seconds);
  const start = options.start === undefined ? usualStart : parseTime('--start', options.start);
  const simulation = new Simulation(scenarioOf(options, start, oneReceiver ? 1 : undefined));
  const stations = simulation.stations.map(({ name }) => name);
  if (oneReceiver && stations.length > 1) {
    throw new Error(`${format.toUpperCase()} does not name its station: give --folder DIR for a file for each.`);
  }

  const output = openOutput(options, format, stations);
  const end = start + seconds;
  const stride = Math.ceil(STATION_STEPS_IN_BATCH / stations.length) * STEP_SECONDS;
  for await (const time of options.live ? pacedSteps(start, now - start) : [end]) {
    while (simulation.time < Math.min(time, end)) {
      const to = Math.min(time, end, simulation.time + stride);
      await output(withRanges ? simulation.advanceWithRangesTo(to) : simulation.advanceTo(to));
    }
    if (time >= end) break;
  }
  const network = stations.length === 1 ? '1 station' : `${stations.length} stations`;
  console.error(`Simulated ${network} from ${formatUtc(start)} to ${formatUtc(end)}.`);
}

function formatOfFile(path = ''): Format {
  const extension = extname(path).slice(1).toLowerCase();
  return RANGE_FORMATS.find((format) => format === extension.replace('rtcm3', 'rtcm')) ?? 'lines';
}

function scenarioOf(options: SimulateOptions, start: GpsTime, usualStations: number | undefined): Scenario {
  const count =
    options.stations === undefined ? usualStations : parseWholeNumber('--stations', options.stations, 1, MAX_STATIONS);
  return {
    start,
    seed: parseWholeNumber('--seed', options.seed, 0, 2 ** 32 - 1),
    stations: options.station?.map(parseStation) ?? count,
    elevationMask: parseNumber('--mask', options.mask, -90, 90),
    prns: options.prns?.split(',').map((text) => parseSatellite('Each of --prns', text)),
    signals: options.signals?.split(',').map((text) => parseSignal('Each of --signals', text)),
    l5Operational: options.l5Operational,
    cnavAlmanac: options.cnavAlmanac,
    faults: options.fault?.map((text) => parseFault(text, start)),
  };
}

function openOutput({ output, folder }: SimulateOptions, format: Format, stations: readonly string[]): Output {
  if (folder !== undefined) return folderOutput(folder, format, stations);
  return output === undefined || output === '-' ? standardOutput(format) : fileOutput(output, format);
}
