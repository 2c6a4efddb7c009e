import type { Command, OptionValues } from 'commander';
import type { WebhookList, WebhookView } from '#contract';
import { Client, withServerOptions } from '../client.js';
import { printSections } from '../terminal/window.js';
import { formatWebhooks } from '../views/alerts.js';

export function register(program: Command): void {
  withServerOptions(program.command('webhooks'))
    .description("show how a running server's webhooks are doing")
    .option('--test', 'first send each a test message; fails if any does not take it')
    .option('--json', 'print {items} as JSON')
    .action(async (options: OptionValues) => {
      const client = new Client(options);
      let { items } = await client.get<WebhookList>('/v1/webhooks');
      if (options.test) {
        items = await Promise.all(items.map(({ id }) => client.post<WebhookView>(`/v1/webhooks/${id}/test`, {})));
        if (items.length === 0 || items.some(({ state }) => state !== 'working')) process.exitCode = 1;
      }
      if (options.json) console.log(JSON.stringify({ items }));
      else printSections(items.length === 0 ? 'The server has no webhook.' : formatWebhooks(items));
    });
}
