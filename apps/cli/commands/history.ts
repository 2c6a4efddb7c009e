import { type Command, Option, type OptionValues } from 'commander';
import { CARRIERS, EVERY_PRN, SIGNALS } from '#gps';
import type { IntervalView } from '#health';
import { integer } from '#service/options';
import { oneOf, parseSatellite, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { formatIntervals, formatReasons, isTrouble } from '../views/intervals.js';

export function register(program: Command): void {
  const command = program
    .command('history')
    .description('list the intervals of health of one satellite, or of all, from a running server')
    .argument('[satellite]', 'such as 5 or G05', parseSatellite)
    .option('--from <time>', 'only intervals that end after this UTC day or time', timeText())
    .option('--to <time>', 'only intervals that start before it', timeText())
    .addOption(new Option('--carrier <name>', CARRIERS.join(', ')).argParser(oneOf(CARRIERS)).conflicts('signal'))
    .option('--signal <name>', SIGNALS.join(', '), oneOf(SIGNALS))
    .option('--known-at <time>', 'answer as the server would have then, before later corrections', timeText())
    .option('--page-size <number>', 'intervals to ask for at a time; every page is fetched', integer(1))
    .option('--json', 'print {"history": [...]} as JSON');
  withServerOptions(command).action(async (satellite: number | undefined, options: OptionValues) => {
    const client = new Client(options);
    const { from, to, carrier, signal, knownAt, pageSize: limit } = options;
    const query = { from, to, carrier, signal, knownAt, limit };
    const history: IntervalView[] = [];
    for (const prn of satellite === undefined ? EVERY_PRN : [satellite]) {
      for await (const page of client.pages<IntervalView>(`/v1/satellites/${prn}/history`, query))
        history.push(...page);
    }
    console.log(options.json ? JSON.stringify({ history }) : formatHistory(history));
  });
}

function formatHistory(history: readonly IntervalView[]): string {
  if (history.length === 0) return 'No intervals: the status is unknown throughout.';
  const reasons = formatReasons(history.filter(isTrouble).flatMap(({ reasons }) => reasons));
  return `${formatIntervals(history)}\n\n${reasons}`.trimEnd();
}
