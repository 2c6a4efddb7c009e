import type { Command, OptionValues } from 'commander';
import type { Station } from '#contract';
import { Client, withServerOptions } from '../client.js';
import { counted } from '../terminal/text.js';
import { printSections } from '../terminal/window.js';
import { formatStations } from '../views/stations.js';

export function register(program: Command): void {
  withServerOptions(program.command('stations'))
    .description("list a running server's stations, those in trouble first")
    .option('--all', 'also list those that have only ever sent files')
    .option('--json', 'print every one as JSON')
    .action(async (options: OptionValues) => {
      const items = await new Client(options).all<Station>('/v1/stations');
      if (options.json) return console.log(JSON.stringify({ items }));
      const live = items.filter(({ state }) => state !== 'recording');
      const shown = options.all || live.length === 0 ? items : live;
      printSections(
        shown.length === 0 ? 'No station has been heard.' : formatStations(shown),
        shown.length < items.length ? `${counted(items.length - shown.length, 'recording')} not shown: see --all.` : '',
      );
    });
}
