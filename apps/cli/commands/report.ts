import { type Command, Option } from 'commander';
import type { Availability, ReportTable } from '#contract';
import { CARRIERS, type TypedSatellite } from '#gps';
import { addSatellites, askedPeriod, oneOf, parseSeconds, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { resolveSatellites, SATELLITES_HELP } from '../satellites.js';
import { printSections } from '../terminal/window.js';
import { whereDataIs } from '../views/periods.js';
import { formatReport } from '../views/report.js';

/** Not taken from the contract, whose schemas would slow `--help`. */
const TABLES: readonly ReportTable[] = ['constellation', 'outages', 'declared', 'satellites', 'healthy'];

interface ReportOptions {
  readonly from?: string;
  readonly to?: string;
  readonly carrier?: string;
  readonly step?: number;
  readonly table?: ReportTable;
  readonly json?: boolean;
  readonly csv?: boolean;
}

export function register(program: Command): void {
  withServerOptions(
    program
      .command('report')
      .description('availability, coverage and outages over a period, from a running server')
      .argument('[satellite...]', `only these, ${SATELLITES_HELP}`, addSatellites)
      .option('--from <time>', 'the start of the period; by default 30 days before its end', timeText())
      .option('--to <time>', 'the end of the period; by default the end of the stored history', timeText())
      .option('--carrier <name>', `only one of ${CARRIERS.join(', ')}`, oneOf(CARRIERS))
      .option('--step <duration>', 'the step in which healthy satellites are counted, such as 1h', parseSeconds)
      .addOption(new Option('--table <name>', 'only this part; with --csv, satellites by default').choices(TABLES))
      .addOption(new Option('--json', 'print JSON for programs').conflicts(['csv', 'table']))
      .option('--csv', 'print CSV'),
  ).action(async (asked: TypedSatellite[], options: ReportOptions) => {
    const { carrier, step, table } = options;
    const { from, to } = askedPeriod(options);
    const client = new Client(options);
    const prn = (await resolveSatellites(client, asked, from ?? to)).join() || undefined;
    const query = { prn, from, to, carrier, step };
    if (options.csv) {
      process.stdout.write(await client.getText('/v1/availability', { ...query, format: 'csv', table }));
      return;
    }
    const report = await client.get<Availability>('/v1/availability', query);
    if (options.json) return console.log(JSON.stringify(report));
    const hint = report.satellites.length === 0 ? await whereDataIs(client, report.from) : '';
    printSections(...formatReport(report, table ? [table] : TABLES), hint);
  });
}
