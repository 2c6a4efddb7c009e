import type { Command, OptionValues } from 'commander';
import type { NoticeChainView } from '#contract';
import type { TypedSatellite } from '#gps';
import { integer } from '#service/options';
import { addSatellites, askedPeriod, timeText } from '../arguments.js';
import { Client, withServerOptions } from '../client.js';
import { SATELLITES_HELP } from '../satellites.js';
import { printSections } from '../terminal/window.js';
import { formatNotices, formatNoticeTexts } from '../views/notices.js';

const NEWEST = 30;

export function register(program: Command): void {
  withServerOptions(program.command('notices'))
    .description("list a running server's NANUs, newest first, each with those that follow it up")
    .argument('[satellite...]', SATELLITES_HELP, addSatellites)
    .option('--from <time>', 'only those whose window ends after this', timeText())
    .option('--to <time>', 'only those whose window starts before this', timeText())
    .option('--upcoming', 'only outages that are forecast and have not begun')
    .option('--nanu <number>', 'print the text of this one, such as 2026091, and of its chain', integer(1))
    .option('--all', `list every one, not only the newest ${NEWEST}`)
    .option('--json', 'print every one as JSON')
    .action(notices);
}

async function notices(asked: TypedSatellite[], options: OptionValues): Promise<void> {
  const chains = await new Client(options).all<NoticeChainView>('/v1/notices', {
    ...askedPeriod(options),
    limit: 1000,
  });
  const isAsked = ({ prn, svn }: NoticeChainView): boolean =>
    asked.length === 0 || asked.some((each) => ('prn' in each ? each.prn === prn : each.svn === svn));
  const items = chains
    .filter((chain) => isAsked(chain) && (chain.upcoming || !options.upcoming))
    .filter((chain) => !options.nanu || [chain, ...chain.notices].some(({ number }) => number === options.nanu));
  if (options.json) return console.log(JSON.stringify({ items }));
  if (items.length === 0) {
    return printSections('No such notice is loaded. Load NANUs or the Satellite Outage File with navhealth import.');
  }
  const shown = options.all ? items : items.slice(0, NEWEST);
  const more = shown.length < items.length ? `${items.length - shown.length} older: see --all.` : '';
  printSections(formatNotices(shown), more, options.nanu ? formatNoticeTexts(items) : '');
}
