import { stat } from 'node:fs/promises';
import type { Command } from 'commander';
import { parseDate, parseStation } from '../../ingest/settings/arguments.js';
import { profileOption } from '../arguments.js';
import type { AssessOptions } from '../assess.js';
import { tuneForJudging, tuneForReading } from '../short-run.js';
import { printable } from '../terminal/text.js';
import { printSections } from '../terminal/window.js';
import { formatAssessment } from '../views/assessment.js';

export function register(program: Command): void {
  program
    .command('assess')
    .description('judge recordings and archive files offline, with no server or database')
    .argument('<file...>', 'files in any supported format, or folders of them; - is standard input')
    .option('--json', 'print JSON for programs')
    .option('--all', 'list every interval and advisory, not only what needs attention')
    .option('--station <id>', 'the station of files that name none; by default each file is its own', parseStation)
    .option('--date <day>', 'a day near the recording, for input that has only a 10-bit week or none', parseDate)
    .addOption(profileOption('the rules to judge by'))
    .action(async (files: string[], options: AssessOptions & { json?: boolean; all?: boolean }) => {
      const [{ assess }, { bytesIn, reportErrors }] = await Promise.all([
        import('../assess.js'),
        import('../inputs.js'),
      ]);
      const paths = (await Promise.all(files.map(filesIn))).flat();
      tuneForReading(bytesIn(paths) ?? Infinity);
      const report = await assess(paths, options, tuneForJudging);
      if (options.json) console.log(JSON.stringify(report));
      else printSections(formatAssessment(report, options.all === true));
      reportErrors(report.inputs);
    });
}

/** Anything but a folder is left for the reader, which names what is wrong with it and goes on to the rest. */
async function filesIn(path: string): Promise<string[]> {
  if (path === '-' || !(await stat(path).catch(() => undefined))?.isDirectory()) return [path];
  const files = await (await import('../../ingest/sources/files.js')).filesUnder(path);
  if (files.length > 0) return files;
  console.error(printable(`navhealth: ${path}: the folder holds no files.`));
  process.exitCode = 1;
  return [];
}
