import { type Command, Option } from 'commander';
import type { Availability, ReportTable } from '#contract';
import { CARRIERS } from '#gps';
import { oneOf, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { formatReport } from '../views/report.js';

/** Not taken from the contract, whose schemas would slow `--help`. */
const TABLES: readonly ReportTable[] = ['satellites', 'outages', 'healthy'];

interface ReportOptions {
  readonly from?: string;
  readonly to?: string;
  readonly carrier?: string;
  readonly step?: string;
  readonly table?: ReportTable;
  readonly json?: boolean;
  readonly csv?: boolean;
}

export function register(program: Command): void {
  withServerOptions(
    program
      .command('report')
      .description('availability, coverage and outages over a period, from a running server')
      .argument('[satellite]', 'only this one, such as 18 or G18')
      .option('--from <time>', 'the start of the period; by default 30 days before its end', timeText())
      .option('--to <time>', 'the end of the period; by default the end of the stored history', timeText())
      .option('--carrier <name>', `only one of ${CARRIERS.join(', ')}`, oneOf(CARRIERS))
      .option('--step <seconds>', 'the step in which healthy satellites are counted')
      .addOption(new Option('--table <name>', 'only this part; with --csv, satellites by default').choices(TABLES))
      .addOption(new Option('--json', 'print JSON for programs').conflicts(['csv', 'table']))
      .option('--csv', 'print CSV'),
  ).action(async (prn: string | undefined, options: ReportOptions) => {
    const { from, to, carrier, step, table } = options;
    const client = new Client(options);
    const query = { prn, from, to, carrier, step };
    if (options.csv) {
      process.stdout.write(await client.getText('/v1/availability', { ...query, format: 'csv', table }));
      return;
    }
    const report = await client.get<Availability>('/v1/availability', query);
    console.log(options.json ? JSON.stringify(report) : formatReport(report, table ? [table] : TABLES));
  });
}
