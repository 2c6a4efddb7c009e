import { existsSync } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import { CARRIERS, type Signal, SIGNALS, SIGNALS_ON, type TypedSatellite } from '#gps';
import { explainSignal, hasReason, type SignalCase } from '#health';
import { parseDate, parseStation } from '../../ingest/settings/arguments.js';
import { addSatellites, profileOption, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { formatExplanation } from '../explain/format.js';
import type { FileOptions } from '../explain/from-files.js';
import { resolveSatellites, SATELLITES_HELP } from '../satellites.js';
import { type ExplainedCase, formatRanging } from '../explain/ranging.js';

/** A carrier stands for the signals on it. Empty if the text names neither. */
function signalsNamed(text: string): readonly Signal[] {
  const name = text.toUpperCase().replace(/[ /]/g, '');
  const carrier = CARRIERS.find((each) => each === name);
  return carrier ? SIGNALS_ON[carrier] : SIGNALS.filter((each) => each === name);
}

/** The signal may be left out, and the first file then stands in its place. */
function checkSignal(text: string): string {
  if (signalsNamed(text).length > 0 || text === '-' || existsSync(text)) return text;
  throw new InvalidArgumentError(`It must be one of ${SIGNALS.join(', ')}, L1 or L2, or else a file.`);
}

async function findCases(
  asked: TypedSatellite[],
  signals: readonly Signal[],
  files: readonly string[],
  options: FileOptions,
): Promise<ExplainedCase[]> {
  if (files.length > 0) {
    const prns = asked.map((satellite) => {
      if ('prn' in satellite) return satellite.prn;
      throw new Error('Only a server knows which PRN a vehicle had. With files, give the PRN.');
    });
    return (await import('../explain/from-files.js')).casesFromFiles(prns, signals, files, options);
  }
  const client = new Client(options);
  const { casesFromServer } = await import('../explain/from-server.js');
  const prns = await resolveSatellites(client, asked, options.at ?? 'now');
  return (await Promise.all(prns.map((prn) => casesFromServer(prn, signals, client, options.at)))).flat();
}

/** Of all signals, those of which nothing is known would only bury the others. */
function worthShowing(cases: readonly SignalCase[]): readonly SignalCase[] {
  const judged = cases.filter(
    ({ verdict }) => verdict.status !== 'not_applicable' && !hasReason(verdict, 'not_observed'),
  );
  return judged.length > 0 ? judged : cases;
}

export function register(program: Command): void {
  const command = program
    .command('explain')
    .description('walk through the user protocol for a signal, with the bits behind its verdict')
    .argument('<satellite>', SATELLITES_HELP, (text: string) => addSatellites(text))
    .argument(
      '[signal]',
      'L1CA, L1C, L2C or L5; L1 is both of its signals; by default all that are observed',
      checkSignal,
    )
    .argument('[file...]', 'files to judge offline; without any, a running server is asked')
    .option('--at <time>', 'a UTC time, now or latest; by default now, or with files latest', timeText('now', 'latest'))
    .option('--json', 'print JSON for programs')
    .option('--station <id>', 'with files: the station of those that name none', parseStation)
    .option('--date <day>', 'with files: a day near the recording, if it has only a 10-bit week', parseDate)
    .addOption(profileOption('with files: the rules to judge by'));
  withServerOptions(command).action(
    async (
      asked: TypedSatellite[],
      second: string | undefined,
      rest: string[],
      options: FileOptions & { json?: boolean },
    ) => {
      const named = signalsNamed(second ?? '');
      const files = second === undefined || named.length > 0 ? rest : [second, ...rest];
      const cases = await findCases(asked, named.length > 0 ? named : SIGNALS, files, options);
      const items = (named.length > 0 ? cases : worthShowing(cases)).map(explainSignal);
      const ranging = [...new Set(cases.flatMap((each) => each.ranging ?? []))];
      const sections = [...items.map(formatExplanation), ...ranging.map(formatRanging)];
      console.log(options.json ? JSON.stringify({ items, ranging }) : sections.join('\n\n\n'));
    },
  );
}
