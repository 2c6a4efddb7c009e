import { type Command, InvalidArgumentError } from 'commander';
import { CARRIERS, type Signal, SIGNALS, SIGNALS_ON } from '#gps';
import { explainSignal, type SignalCase } from '#health';
import { parseDate, parseStation } from '../../ingest/settings/arguments.js';
import { parseSatellite, profileOption, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { formatExplanation } from '../explain/format.js';
import type { FileOptions } from '../explain/from-files.js';

/** A carrier stands for the signals on it. */
function parseSignals(text: string): readonly Signal[] {
  const name = text.toUpperCase().replace(/[ /]/g, '');
  const carrier = CARRIERS.find((each) => each === name);
  const signals = carrier ? SIGNALS_ON[carrier] : SIGNALS.filter((each) => each === name);
  if (signals.length === 0) throw new InvalidArgumentError(`It must be one of ${SIGNALS.join(', ')}, L1 or L2.`);
  return signals;
}

async function findCases(
  prn: number,
  signals: readonly Signal[],
  files: readonly string[],
  options: FileOptions,
): Promise<SignalCase[]> {
  if (files.length > 0) return (await import('../explain/from-files.js')).casesFromFiles(prn, signals, files, options);
  return (await import('../explain/from-server.js')).casesFromServer(prn, signals, new Client(options), options.at);
}

export function register(program: Command): void {
  const command = program
    .command('explain')
    .description('walk through the user protocol for one signal, with the bits behind its verdict')
    .argument('<satellite>', 'such as G11', parseSatellite)
    .argument('<signal>', 'L1CA, L1C, L2C or L5; L1 is both of its signals', parseSignals)
    .argument('[file...]', 'files to judge offline; without any, a running server is asked')
    .option('--at <time>', 'a UTC time, now or latest; by default now, or with files latest', timeText('now', 'latest'))
    .option('--json', 'print JSON for programs')
    .option('--station <id>', 'with files: the station of those that name none', parseStation)
    .option('--date <day>', 'with files: a day near the recording, if it has only a 10-bit week', parseDate)
    .addOption(profileOption('with files: the rules to judge by'));
  withServerOptions(command).action(
    async (prn: number, signals: readonly Signal[], files: string[], options: FileOptions & { json?: boolean }) => {
      const items = (await findCases(prn, signals, files, options)).map(explainSignal);
      console.log(options.json ? JSON.stringify({ items }) : items.map(formatExplanation).join('\n\n\n'));
    },
  );
}
