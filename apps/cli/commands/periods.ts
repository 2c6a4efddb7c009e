import type { Command, OptionValues } from 'commander';
import type { PeriodList } from '#contract';
import { Client, withServerOptions } from '../client.js';
import { printSections } from '../terminal/window.js';
import { formatPeriods } from '../views/periods.js';

export function register(program: Command): void {
  withServerOptions(program.command('periods'))
    .description('list the periods for which a running server holds data')
    .option('--json', "print the server's answer as JSON")
    .action(async (options: OptionValues) => {
      const list = await new Client(options).get<PeriodList>('/v1/periods');
      if (options.json) console.log(JSON.stringify(list));
      else printSections(formatPeriods(list.items));
    });
}
