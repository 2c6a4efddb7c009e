import type { Command, OptionValues } from 'commander';
import type { Alert } from '#contract';
import { typedSatellite } from '#gps';
import { Client, withServerOptions } from '../client.js';
import { resolveSatellites } from '../satellites.js';
import { printable } from '../terminal/text.js';
import { printSections } from '../terminal/window.js';
import { formatAlerts } from '../views/alerts.js';

export function register(program: Command): void {
  withServerOptions(program.command('ack'))
    .description('acknowledge open alerts, each with the rest of its outage')
    .argument('<alert...>', "an alert's id, a satellite such as G05, or a station's name")
    .option('--note <text>', 'what is being done about it')
    .option('--json', 'print {items} as JSON')
    .action(acknowledge);
}

async function acknowledge(names: string[], options: OptionValues): Promise<void> {
  const client = new Client(options);
  const readOpen = (): Promise<Alert[]> => client.all<Alert>('/v1/alerts', { state: 'open', limit: 1000 });
  const open = await readOpen();
  const chosen: Alert[] = [];
  for (const name of names) {
    const found = await alertsCalled(name, open, client);
    if (found.length === 0) throw new Error(printable(`no open alert is called "${name}". See navhealth alerts.`));
    chosen.push(...found);
  }
  for (const { id } of chosen) await client.post(`/v1/alerts/${id}/acknowledge`, { note: options.note });
  const items = (await readOpen()).filter(({ group }) => chosen.some((alert) => alert.group === group));
  if (options.json) console.log(JSON.stringify({ items }));
  else printSections(formatAlerts(items));
}

/** A bare number is never a PRN here: a mistyped id must not acknowledge some satellite. */
async function alertsCalled(name: string, open: readonly Alert[], client: Client): Promise<Alert[]> {
  const byId = open.filter(({ id }) => id === name);
  const named = byId.length > 0 ? byId : open.filter(({ station }) => station === name);
  const satellite = /^\d+$/.test(name) ? undefined : typedSatellite(name);
  if (named.length > 0 || !satellite) return named;
  const [prn] = await resolveSatellites(client, [satellite], 'now');
  return open.filter((alert) => alert.prn === prn);
}
