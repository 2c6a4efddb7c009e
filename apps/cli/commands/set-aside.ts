import { type Command, Option, type OptionValues } from 'commander';
import type { SetAside } from '#contract';
import { satelliteName, type TypedSatellite } from '#gps';
import { integer } from '#service/options';
import { addSatellites, parseSeconds, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { resolveSatellites, SATELLITES_HELP } from '../satellites.js';
import { formatTable } from '../terminal/table.js';
import { printSections } from '../terminal/window.js';

const TERMS = ['for', 'until', 'note'];

export function register(program: Command): void {
  withServerOptions(program.command('set-aside'))
    .description('make satellites not usable for a time; with no arguments, list every set-aside')
    .argument('[satellite...]', SATELLITES_HELP, addSatellites)
    .addOption(new Option('--for <duration>', 'such as 2h').argParser(parseSeconds).conflicts('until'))
    .option('--until <time>', 'when it ends', timeText())
    .option('--note <text>', 'why')
    .addOption(new Option('--lift <id>', 'end this one now').argParser(integer(1)).conflicts(TERMS))
    .option('--json', 'print {items} as JSON')
    .action(async (asked: TypedSatellite[], options: OptionValues) => {
      const items = await setAsidesFor(asked, options, new Client(options));
      if (options.json) console.log(JSON.stringify({ items }));
      else printSections(items.length === 0 ? 'No satellite has been set aside.' : formatSetAsides(items));
    });
}

async function setAsidesFor(asked: TypedSatellite[], options: OptionValues, client: Client): Promise<SetAside[]> {
  const { lift, note, until, for: seconds } = options;
  if (lift) return [await client.delete<SetAside>(`/v1/set-asides/${lift}`)];
  if (asked.length === 0 && !(note ?? until ?? seconds)) return client.all<SetAside>('/v1/set-asides');
  if (asked.length === 0 || !note || !(seconds ?? until)) {
    throw new Error('Give a satellite, --for or --until, and --note.');
  }
  const made: SetAside[] = [];
  for (const prn of await resolveSatellites(client, asked, 'now')) {
    made.push(await client.post<SetAside>('/v1/set-asides', { prn, until, seconds, note }));
  }
  return made;
}

function formatSetAsides(items: readonly SetAside[]): string {
  return formatTable(
    ['Id', 'Satellite', 'From (UTC)', 'Until', 'By', 'Note'],
    items.map(({ id, prn, from, until, by, note, lifted }) => [
      ...[id, satelliteName(prn), from],
      ...[lifted ? `lifted ${lifted.at}` : until, by, note],
    ]),
  );
}
