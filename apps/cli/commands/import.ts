import type { Command } from 'commander';
import { parseDate, parseStation } from '../../ingest/settings/arguments.js';
import { withServerOptions } from '../client.js';
import type { ImportOptions } from '../import.js';

export function register(program: Command): void {
  withServerOptions(program.command('import'))
    .description('send recordings and archive files to a running server; safe to repeat')
    .argument('<path...>', 'files, folders or globs in any supported format; - is standard input')
    .option('--json', 'print JSON for programs')
    .option('--station <id>', 'the station of files that name none; by default each file is its own', parseStation)
    .option('--date <day>', 'a day near the recording, for input that has only a 10-bit week or none', parseDate)
    .action(async (paths: string[], options: ImportOptions) => {
      await (await import('../import.js')).importFiles(paths, options);
    });
}
