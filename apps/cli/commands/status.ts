import type { Command, OptionValues } from 'commander';
import type { Constellation, Satellite, SatelliteState } from '#contract';
import { dayAfter, EVERY_PRN, isWholeDay, type TypedSatellite } from '#gps';
import { addSatellites, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { fetchHistories } from '../histories.js';
import { resolveSatellites, SATELLITES_HELP } from '../satellites.js';
import { printSections } from '../terminal/window.js';
import { formatDay } from '../views/day.js';
import { isObserved } from '../views/intervals.js';
import { whereDataIs } from '../views/periods.js';
import { formatConstellation, formatSatellite } from '../views/status.js';

export function register(program: Command): void {
  const command = program
    .command('status')
    .description("show the constellation's health, or some satellites', from a running server")
    .argument('[satellite...]', SATELLITES_HELP, addSatellites)
    .option(
      '--at <time>',
      'a UTC time or day, now, or latest for the newest observation',
      timeText('now', 'latest'),
      'now',
    )
    .option('--known-at <time>', 'answer as the server would have then, before later corrections', timeText())
    .option('--json', "print the server's answer as JSON; for several satellites, {items}");
  withServerOptions(command).action(status);
}

async function status(asked: TypedSatellite[], options: OptionValues): Promise<void> {
  const client = new Client(options);
  const { at, knownAt } = options;
  const prns = await resolveSatellites(client, asked, at);
  const satellites = await Promise.all(
    prns.map((prn) => client.get<Satellite>(`/v1/satellites/${prn}`, { at, knownAt })),
  );
  const whole = prns.length === 0 ? await client.get<Constellation>('/v1/constellation', { at, knownAt }) : undefined;
  if (options.json)
    return console.log(JSON.stringify(whole ?? (asked.length > 1 ? { items: satellites } : satellites[0])));

  const sections = whole ? [formatConstellation(whole)] : satellites.map(formatSatellite);
  const shown: readonly SatelliteState[] = whole?.satellites ?? satellites;
  let observed = shown.some(({ carriers }) => Object.values(carriers).some(isObserved));
  if (isWholeDay(at)) {
    const day = await fetchHistories(client, whole ? EVERY_PRN : prns, { from: at, to: dayAfter(at), knownAt });
    sections.push(...formatDay(at, day));
    observed ||= day.history.some(isObserved);
  }
  if (!observed && at !== 'now' && at !== 'latest') sections.push(await whereDataIs(client, at));
  printSections(...sections);
}
