import type { Command, OptionValues } from 'commander';
import type { Constellation, Satellite } from '#contract';
import { parseSatellite, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { formatConstellation, formatSatellite } from '../views/status.js';

export function register(program: Command): void {
  const command = program
    .command('status')
    .description("show the constellation's health, or one satellite's, from a running server")
    .argument('[satellite]', 'such as 5 or G05', parseSatellite)
    .option('--at <time>', 'a UTC time, now, or latest for the newest observation', timeText('now', 'latest'), 'now')
    .option('--known-at <time>', 'answer as the server would have then, before later corrections', timeText())
    .option('--json', "print the server's answer as JSON");
  withServerOptions(command).action(async (prn: number | undefined, options: OptionValues) => {
    const client = new Client(options);
    const query = { at: options.at, knownAt: options.knownAt };
    if (prn === undefined) {
      const constellation = await client.get<Constellation>('/v1/constellation', query);
      console.log(options.json ? JSON.stringify(constellation) : formatConstellation(constellation));
    } else {
      const satellite = await client.get<Satellite>(`/v1/satellites/${prn}`, query);
      console.log(options.json ? JSON.stringify(satellite) : formatSatellite(satellite));
    }
  });
}
