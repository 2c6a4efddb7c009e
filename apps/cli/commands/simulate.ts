import { type Command, Option } from 'commander';
import { FAULT_KINDS, OUTPUT_FORMATS, RANGE_FORMATS, SATELLITE_FAULTS, STATION_FAULTS } from '#simulator';
import type { SimulateOptions } from '../simulation/run.js';

function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function listFaults(kinds: object): string {
  return Object.entries(FAULT_KINDS)
    .filter(([kind]) => kind in kinds)
    .map(([kind, { effect, value }]) => `  ${kind.padEnd(20)}${effect}${value ? ` (value: ${value.meaning})` : ''}`)
    .join('\n');
}

const FAULT_HELP = `
A fault is KIND,KEY=VALUE,… with the keys prn, station, signal, from, to, for and value.
from and to are UTC times, or durations after the start.

Faults of a satellite (prn=):
${listFaults(SATELLITE_FAULTS)}

Faults of a station (station=):
${listFaults(STATION_FAULTS)}

Example:
  navhealth simulate --fault alert_flag,prn=G11,signal=L2C,from=5m,for=2m | navhealth assess -`;

export function register(program: Command): void {
  program
    .command('simulate')
    .description('write the frames of a simulated constellation and stations, with faults')
    .option('-o, --output <file>', 'write to a file instead of standard output')
    .addOption(new Option('--folder <dir>', 'write a file for each station').conflicts('output'))
    .addOption(
      new Option('--format <format>', 'by default that of the file name, else frame lines').choices([
        ...new Set([...OUTPUT_FORMATS, ...RANGE_FORMATS]),
      ]),
    )
    .option('--start <time>', 'UTC; by default the run ends now, or with --live starts now')
    .option('--duration <duration>', 'such as 90s, 10m, 2h or 1d; by default 15m, or with --live without end')
    .option('--live', 'write each frame when its time comes')
    .option('--stations <count>', 'stations spread over the globe; by default 12, or 1 for one binary stream')
    .addOption(
      new Option('--station <name=lat,lon[,height]>', 'a station at a place; repeatable')
        .argParser(collect)
        .conflicts('stations'),
    )
    .option('--mask <degrees>', 'elevation mask; at -90 every station hears every satellite', '5')
    .option('--prns <list>', 'track only these satellites, such as G05,G11')
    .option('--signals <list>', 'track only these of L1CA, L1C, L2C and L5')
    .option('--seed <number>', 'draws the orbits, clocks and noise', '1')
    .option('--l5-operational', 'broadcast L5 as healthy')
    .option('--cnav-almanac', 'send the almanac in CNAV and CNAV-2 too')
    .option('--ranges', 'write pseudoranges too, in UBX or SBF; RTCM always has them')
    .option('--fault <fault>', 'inject a fault; repeatable', collect)
    .addHelpText('after', FAULT_HELP)
    .action(async (options: SimulateOptions) => {
      const { runSimulation } = await import('../simulation/run.js');
      await runSimulation(options);
    });
}
