import type { Command, OptionValues } from 'commander';
import type { Import, ImportPage } from '#contract';
import { Client, withServerOptions } from '../client.js';
import { printSections } from '../terminal/window.js';
import { formatImports } from '../views/retractions.js';

const NEWEST = 50;

export function register(program: Command): void {
  withServerOptions(program.command('imports'))
    .description('list what a running server has had from files, the newest first')
    .argument('[source]', 'only those under this name, as a verdict gives it')
    .option('--all', `list every one, not only the newest ${NEWEST}`)
    .option('--json', 'print every one as JSON')
    .action(async (source: string | undefined, options: OptionValues) => {
      const client = new Client(options);
      const { items, next } =
        options.all || options.json
          ? { items: await client.all<Import>('/v1/imports', { source, limit: 1000 }), next: null }
          : await client.get<ImportPage>('/v1/imports', { source, limit: NEWEST });
      if (options.json) return console.log(JSON.stringify({ items }));
      if (items.length === 0) return printSections(`Nothing has been imported${source ? ' under that name' : ''}.`);
      printSections(formatImports(items), next === null ? '' : 'There are older ones: see --all.');
    });
}
