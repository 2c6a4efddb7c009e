import { type Command, Option, type OptionValues } from 'commander';
import type { AlertSilence, AlertSilenceList } from '#contract';
import type { TypedSatellite } from '#gps';
import { integer } from '#service/options';
import { addSatellites, askedPeriod, parseSeconds, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { resolveSatellites, SATELLITES_HELP } from '../satellites.js';
import { printSections } from '../terminal/window.js';
import { formatSilences } from '../views/alerts.js';

const TERMS = ['for', 'from', 'until', 'nanu', 'note'];

export function register(program: Command): void {
  withServerOptions(program.command('silence'))
    .description("hold back satellites' webhooks for a time; with no arguments, list the silences")
    .argument('[satellite...]', SATELLITES_HELP, addSatellites)
    .addOption(new Option('--for <duration>', 'such as 2h').argParser(parseSeconds).conflicts('until'))
    .option('--from <time>', 'when it begins; by default now', timeText())
    .option('--until <time>', 'when it ends', timeText())
    .option('--nanu <number>', 'take the satellite and the window from this notice', integer(1))
    .option('--note <text>', 'why')
    .addOption(new Option('--end <id>', 'end or cancel this silence').argParser(integer(1)).conflicts(TERMS))
    .option('--json', 'print {items} as JSON')
    .action(async (asked: TypedSatellite[], options: OptionValues) => {
      const items = await silencesFor(asked, options, new Client(options));
      if (options.json) console.log(JSON.stringify({ items }));
      else if (options.end) printSections(`Silence ${options.end} has ended.`);
      else printSections(items.length === 0 ? 'No silence is in force or scheduled.' : formatSilences(items));
    });
}

async function silencesFor(asked: TypedSatellite[], options: OptionValues, client: Client): Promise<AlertSilence[]> {
  if (options.end) return [await client.delete<AlertSilence>(`/v1/silences/${options.end}`)];
  const { nanu, note, for: seconds } = options;
  if (asked.length === 0 && TERMS.every((name) => options[name] === undefined)) {
    return (await client.get<AlertSilenceList>('/v1/silences', { scheduled: 'true' })).items;
  }
  const { from, to: until } = askedPeriod({ from: options.from, to: options.until });
  if (!nanu && (asked.length === 0 || !note || !(seconds ?? until))) {
    throw new Error('A silence needs a satellite, --for or --until, and --note; or else --nanu.');
  }
  const made: AlertSilence[] = [];
  for (const prn of asked.length === 0 ? [undefined] : await resolveSatellites(client, asked, from ?? 'now')) {
    made.push(await client.post<AlertSilence>('/v1/silences', { prn, nanu, from, until, seconds, note }));
  }
  return made;
}
