import { once } from 'node:events';
import { type Command, Option, type OptionValues } from 'commander';
import { askedPeriod, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { printable } from '../terminal/text.js';

export function register(program: Command): void {
  const command = program
    .command('export')
    .description("write a running server's stored evidence to standard output")
    .option('--from <time>', 'the start of the period; by default all that is stored', timeText())
    .option('--to <time>', 'its end; the same day as --from means that whole day', timeText())
    .addOption(
      new Option('--format <name>', 'frame lines that import and assess read back, or RINEX navigation data')
        .choices(['lines', 'rinex'])
        .default('lines'),
    );
  withServerOptions(command).action(async (options: OptionValues) => {
    const query = { ...askedPeriod(options), format: options.format };
    const { headers, chunks } = await new Client(options).download('/v1/export', query);
    const warning = headers.get('navhealth-warning');
    if (warning) console.error(printable(`navhealth: warning: ${warning}`));
    let bytes = 0;
    for await (const chunk of chunks) {
      bytes += chunk.length;
      if (!process.stdout.write(chunk)) await once(process.stdout, 'drain');
    }
    if (bytes === 0) console.error('Nothing is stored for that period. `navhealth periods` shows what is.');
  });
}
