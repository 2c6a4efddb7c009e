import type { Command } from 'commander';
import { parseDate, parseStation } from '../../ingest/settings/arguments.js';
import { profileOption } from '../arguments.js';
import type { AssessOptions } from '../assess.js';
import { formatAssessment } from '../views/assessment.js';

export function register(program: Command): void {
  program
    .command('assess')
    .description('judge recordings and archive files offline, with no server or database')
    .argument('<file...>', 'files in any supported format; - is standard input')
    .option('--json', 'print JSON for programs')
    .option('--all', 'list every interval and advisory, not only what needs attention')
    .option('--station <id>', 'the station of files that name none; by default each file is its own', parseStation)
    .option('--date <day>', 'a day near the recording, for input that has only a 10-bit week or none', parseDate)
    .addOption(profileOption('the rules to judge by'))
    .action(async (files: string[], options: AssessOptions & { json?: boolean; all?: boolean }) => {
      const [{ assess }, { reportErrors }] = await Promise.all([import('../assess.js'), import('../inputs.js')]);
      const report = await assess(files, options);
      const text = options.json ? JSON.stringify(report) : formatAssessment(report, options.all === true);
      if (text !== '') console.log(text);
      reportErrors(report.inputs);
    });
}
