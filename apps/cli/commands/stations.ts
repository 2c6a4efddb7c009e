import { type Command, Option, type OptionValues } from 'commander';
import type { Station, StationDecision, StationPage } from '#contract';
import { parseSeconds, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { printable } from '../terminal/text.js';
import { printSections } from '../terminal/window.js';
import { NOT_YET_APPLIED } from '../views/retractions.js';
import { describeDecision, formatStations } from '../views/stations.js';

export function register(program: Command): void {
  const stations = withServerOptions(program.command('stations'))
    .description("list a running server's stations, those in trouble first, or manage one")
    .configureHelp({ showGlobalOptions: true })
    .option('--all', 'also list those that have only ever sent files')
    .option('--json', 'print JSON for programs')
    .action(list);

  /** `terms` gets the options, and any argument after the station. */
  const decision = (
    action: string,
    description: string,
    terms?: (options: OptionValues, second: string) => object,
  ): Command => {
    const command = stations
      .command(action)
      .description(description)
      .argument('<station>')
      .option('--note <text>', 'why');
    return command.action(() => {
      const [options, [station, second]] = [command.optsWithGlobals(), command.args];
      return decide(station, { action, ...terms?.(options, second), note: options.note }, options);
    });
  };
  decision('add', 'register a station that has not been heard yet', ({ site }) => ({ site })).option(
    '--site <name>',
    'its site',
  );
  decision('rename', 'make a new name the same station', (_, name) => ({ name })).argument('<new-name>');
  decision('group', 'put it in a site, whose stations share one vote', groupTerms)
    .argument('[site]')
    .option('--none', 'take it out of its site');
  decision('quarantine', 'go on hearing it, but give it no vote', ({ from }) => ({ from })).option(
    '--from <time>',
    'a time in the past; by default now',
    timeText(),
  );
  decision('release', 'end its quarantine');
  decision('silence', 'let it raise no alert for a time', silenceTerms)
    .addOption(new Option('--for <duration>', 'such as 2h').argParser(parseSeconds).conflicts(['until', 'end']))
    .addOption(new Option('--until <time>', 'when it ends').argParser(timeText()).conflicts('end'))
    .option('--end', 'end its silence now');
  decision('retire', 'expect it no longer; its history stays');
  decision('reinstate', 'expect a retired one again');
}

function groupTerms({ none = false }: OptionValues, site: string | undefined): object {
  if (none === (site !== undefined)) throw new Error('Give either a site or --none.');
  return { site: site ?? null };
}

function silenceTerms({ for: seconds, until, end }: OptionValues): object {
  if (!(seconds ?? until ?? end)) throw new Error('Give --for, --until or --end.');
  return { seconds: end ? 0 : seconds, until };
}

async function decide(station: string, body: object, options: OptionValues): Promise<void> {
  const made = await new Client(options).post<StationDecision>(
    `/v1/stations/${encodeURIComponent(station)}/decisions`,
    body,
  );
  if (options.json) console.log(JSON.stringify(made));
  else printSections(printable(describeDecision(made)), made.applied ? '' : NOT_YET_APPLIED);
}

async function list(options: OptionValues): Promise<void> {
  const client = new Client(options);
  const live = await client.all<Station>('/v1/stations', { kind: 'live' });
  const { expected = [] } = await client.get<StationPage>('/v1/stations', { kind: 'live', limit: 1 });
  const items = options.all ? [...live, ...(await client.all<Station>('/v1/stations', { kind: 'recording' }))] : live;
  if (options.json) return console.log(JSON.stringify({ items, expected }));
  const none = 'No live station has been heard. For files, see --all or navhealth imports.';
  printSections(items.length + expected.length === 0 ? none : formatStations(items, expected));
}
