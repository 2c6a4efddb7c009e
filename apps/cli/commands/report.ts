import { type Command, Option } from 'commander';
import type { AccuracyView, Availability, ReportTable, Scorecard } from '#contract';
import { CARRIERS, type TypedSatellite } from '#gps';
import { addSatellites, askedPeriod, oneOf, parseSeconds, timeText } from '../arguments.js';
import { Client, type Query, withServerOptions } from '../client.js';
import { resolveSatellites, SATELLITES_HELP } from '../satellites.js';
import { printSections } from '../terminal/window.js';
import { whereDataIs } from '../views/periods.js';
import { formatReport } from '../views/report.js';
import { formatAccuracy, formatScores } from '../views/scorecard.js';

/** Not taken from the contract, whose schemas would slow `--help`. */
const TABLES: readonly ReportTable[] = ['constellation', 'outages', 'declared', 'satellites', 'healthy'];
/** These have routes of their own, by the same names. */
const SCORED_TABLES = ['accuracy', 'scorecard'] as const;
type ScoredTable = (typeof SCORED_TABLES)[number];

interface ReportOptions {
  readonly from?: string;
  readonly to?: string;
  readonly carrier?: string;
  readonly step?: number;
  readonly table?: ReportTable | ScoredTable;
  readonly json?: boolean;
  readonly csv?: boolean;
}

export function register(program: Command): void {
  withServerOptions(
    program
      .command('report')
      .description('availability, outages, range error and the SPS scorecard of a period, from a running server')
      .argument('[satellite...]', `only these, ${SATELLITES_HELP}`, addSatellites)
      .option('--from <time>', 'the start of the period; by default 30 days before its end', timeText())
      .option('--to <time>', 'the end of the period; by default the end of the stored history', timeText())
      .option('--carrier <name>', `only one of ${CARRIERS.join(', ')}`, oneOf(CARRIERS))
      .option('--step <duration>', 'the step in which healthy satellites are counted, such as 1h', parseSeconds)
      .addOption(
        new Option('--table <name>', 'only this part; with --csv, satellites by default').choices([
          ...TABLES,
          ...SCORED_TABLES,
        ]),
      )
      .addOption(new Option('--json', 'print JSON for programs').conflicts(['csv', 'table']))
      .option('--csv', 'print CSV'),
  ).action(async (asked: TypedSatellite[], options: ReportOptions) => {
    const { carrier, step, table } = options;
    const { from, to } = askedPeriod(options);
    const client = new Client(options);
    const prn = (await resolveSatellites(client, asked, from ?? to)).join() || undefined;
    const query = { prn, from, to, carrier, step };
    if (table === 'scorecard' && !isWholeL1(query)) {
      throw new Error('the scorecard is of the whole constellation on L1: name no satellite, and no other carrier.');
    }
    if (options.csv && table !== 'accuracy' && table !== 'scorecard') {
      process.stdout.write(await client.getText('/v1/availability', { ...query, format: 'csv', table }));
      return;
    }
    const report = await client.get<Availability>('/v1/availability', query);
    const period = { from: report.from, to: report.to };
    if (table === 'accuracy' || table === 'scorecard') return printScored(client, table, { ...period, prn }, options);
    const scored = table ? undefined : await askScored(client, { ...period, prn, carrier });
    if (options.json) return console.log(JSON.stringify({ ...report, ...scored }));
    const hint = report.satellites.length === 0 ? await whereDataIs(client, report.from) : '';
    printSections(
      ...formatReport(report, table ? [table] : TABLES),
      scored && scored.accuracy.samples > 0 ? formatAccuracy(scored.accuracy) : '',
      scored?.scorecard?.some(({ exposure }) => exposure > 0) ? formatScores(scored.scorecard) : '',
      hint,
    );
  });
}

function isWholeL1({ prn, carrier = 'L1' }: Query): boolean {
  return prn === undefined && carrier === 'L1';
}

/** The range error, and for a report that has all the satellites and L1 the scorecard. */
async function askScored(
  client: Client,
  query: Query,
): Promise<{ accuracy: Scorecard['accuracy']; scorecard?: Scorecard['scores'] }> {
  const { from, to, prn } = query;
  if (!isWholeL1(query)) return { accuracy: await client.getSlow<AccuracyView>('/v1/accuracy', { from, to, prn }) };
  const { accuracy, scores } = await client.getSlow<Scorecard>('/v1/scorecard', { from, to });
  return { accuracy, scorecard: scores };
}

async function printScored(client: Client, table: ScoredTable, query: Query, { csv }: ReportOptions): Promise<void> {
  const route = `/v1/${table}`;
  if (csv) process.stdout.write(await client.getSlowText(route, { ...query, format: 'csv' }));
  else if (table === 'accuracy') printSections(formatAccuracy(await client.getSlow<AccuracyView>(route, query)));
  else printSections(formatScores((await client.getSlow<Scorecard>(route, query)).scores));
}
