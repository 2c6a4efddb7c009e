import { type Command, Option, type OptionValues } from 'commander';
import type { Retraction } from '#contract';
import { integer } from '#service/options';
import { askedPeriod, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { printSections } from '../terminal/window.js';
import { formatRetractions, NOT_YET_APPLIED } from '../views/retractions.js';

const TERMS = ['import', 'from', 'to', 'note'];

export function register(program: Command): void {
  withServerOptions(program.command('retract'))
    .description(
      "take an import, a station or a station's period out of every verdict; with no arguments, list what was",
    )
    .argument('[station]', 'a station, or the source of some imports')
    .addOption(new Option('--import <id>', 'one import, by its id').argParser(integer(1)).conflicts(['from', 'to']))
    .option('--from <time>', 'only what it sent from then on', timeText())
    .option('--to <time>', 'only what it sent before then; the same day as --from means that whole day', timeText())
    .option('--note <text>', 'why')
    .addOption(new Option('--undo <id>', "put a retraction's evidence back").argParser(integer(1)).conflicts(TERMS))
    .option('--json', 'print {items} as JSON')
    .action(retract);
}

async function retract(station: string | undefined, options: OptionValues): Promise<void> {
  const client = new Client(options);
  const isListing = station === undefined && [...TERMS, 'undo'].every((name) => options[name] === undefined);
  const items = isListing
    ? await client.all<Retraction>('/v1/retractions', { limit: 1000 })
    : [await change(client, station, options)];
  if (options.json) return console.log(JSON.stringify({ items }));
  if (items.length === 0) return printSections('Nothing has been retracted.');
  const advice = isListing || options.undo ? '' : `To put it back: navhealth retract --undo ${items[0].id}`;
  printSections(formatRetractions(items), items.every(({ applied }) => applied) ? '' : NOT_YET_APPLIED, advice);
}

function change(client: Client, station: string | undefined, options: OptionValues): Promise<Retraction> {
  const { undo, note } = options;
  if ([station, options.import, undo].filter((each) => each !== undefined).length !== 1) {
    throw new Error('Give one of a station, --import and --undo.');
  }
  if (undo) return client.delete(`/v1/retractions/${undo}`);
  if (!note) throw new Error('Say why with --note.');
  return client.post('/v1/retractions', { station, import: options.import?.toString(), ...askedPeriod(options), note });
}
