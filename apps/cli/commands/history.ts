import { type Command, Option, type OptionValues } from 'commander';
import { CARRIERS, EVERY_PRN, SIGNALS, type TypedSatellite } from '#gps';
import { integer } from '#service/options';
import { addSatellites, askedPeriod, oneOf, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { fetchHistories } from '../histories.js';
import { resolveSatellites, SATELLITES_HELP } from '../satellites.js';
import { printSections } from '../terminal/window.js';
import { formatIntervals, formatReasons, isPreOperational, isTrouble, preOperationalNote } from '../views/intervals.js';
import { formatDeclared } from '../views/notices.js';
import { whereDataIs } from '../views/periods.js';

export function register(program: Command): void {
  const command = program
    .command('history')
    .description('list the intervals of health of some satellites, or of all, from a running server')
    .argument('[satellite...]', SATELLITES_HELP, addSatellites)
    .option('--from <time>', 'only intervals that end after this UTC day or time', timeText())
    .option(
      '--to <time>',
      'only intervals that start before it; the same day as --from means that whole day',
      timeText(),
    )
    .addOption(new Option('--carrier <name>', CARRIERS.join(', ')).argParser(oneOf(CARRIERS)).conflicts('signal'))
    .option('--signal <name>', SIGNALS.join(', '), oneOf(SIGNALS))
    .option('--known-at <time>', 'answer as the server would have then, before later corrections', timeText())
    .option('--page-size <number>', 'intervals to ask for at a time; every page is fetched', integer(1))
    .option('--all', 'list pre-operational L5 too')
    .addOption(new Option('--json', 'print {"history": [...], "declared": [...]} as JSON').conflicts('csv'))
    .option('--csv', 'print every interval as CSV');
  withServerOptions(command).action(history);
}

async function history(asked: TypedSatellite[], options: OptionValues): Promise<void> {
  const client = new Client(options);
  const { carrier, signal, knownAt, pageSize: limit } = options;
  const query = { ...askedPeriod(options), carrier, signal, knownAt, limit };
  const prns = asked.length === 0 ? EVERY_PRN : await resolveSatellites(client, asked, query.from ?? query.to);
  if (options.csv) {
    for (const prn of prns) {
      const csv = await client.getText(`/v1/satellites/${prn}/history`, { ...query, format: 'csv' });
      process.stdout.write(prn === prns[0] ? csv : csv.slice(csv.indexOf('\n') + 1));
    }
    return;
  }
  const { history, declared } = await fetchHistories(client, prns, query);
  if (options.json) return console.log(JSON.stringify({ history, ...(declared.length > 0 && { declared }) }));
  if (history.length === 0) {
    const hint = await whereDataIs(client, query.from ?? query.to);
    return printSections('No intervals: the status is unknown throughout.', formatDeclared(declared), hint);
  }
  const whole = options.all || (carrier ?? signal) === 'L5';
  const listed = whole ? history : history.filter((interval) => !isPreOperational(interval));
  printSections(
    listed.length === 0 ? '' : formatIntervals(listed),
    whole ? '' : preOperationalNote(history),
    formatDeclared(declared),
    formatReasons(listed.filter(isTrouble).flatMap(({ reasons }) => reasons)),
  );
}
