import type { Command, OptionValues } from 'commander';
import type { Alert, AlertPage } from '#contract';
import { Client, withServerOptions } from '../client.js';
import { printSections } from '../terminal/window.js';
import { formatAlerts } from '../views/alerts.js';

const NEWEST_RESOLVED = 100;

export function register(program: Command): void {
  withServerOptions(program.command('alerts'))
    .description("list a running server's open alerts, one row for each outage")
    .option('--all', `also the newest ${NEWEST_RESOLVED} that are resolved`)
    .option('--json', 'print {items} as JSON')
    .action(async (options: OptionValues) => {
      const client = new Client(options);
      const items = await client.all<Alert>('/v1/alerts', { state: 'open', limit: 1000 });
      if (options.all) {
        items.push(...(await client.get<AlertPage>('/v1/alerts', { state: 'resolved', limit: NEWEST_RESOLVED })).items);
      }
      if (options.json) console.log(JSON.stringify({ items }));
      else printSections(items.length === 0 ? 'No alert is open.' : formatAlerts(items));
    });
}
