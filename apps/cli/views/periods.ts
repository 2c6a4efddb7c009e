import type { PeriodList } from '#contract';
import type { Client } from '../client.js';
import { formatTable } from '../terminal/table.js';
import { formatDuration } from '../terminal/text.js';
import { secondsOf } from './intervals.js';

const MOST_HINTED = 5;

export function formatPeriods(periods: PeriodList['items']): string {
  if (periods.length === 0) return 'The server holds no observations yet.';
  const rows = periods.map((period) => [
    ...[period.from, period.to, formatDuration(secondsOf(period)), String(period.satellites)],
    [period.frames && 'frames', period.records && 'records'].filter(Boolean).join(', '),
  ]);
  return formatTable(['From (UTC)', 'To (UTC)', 'Length', 'Satellites', 'Evidence'], rows, {
    alignRight: ['Length', 'Satellites'],
  });
}

/** For an empty answer: the periods with data that lie nearest to the time asked about. */
export async function whereDataIs(client: Client, near: string | undefined): Promise<string> {
  // A server of version 0.1.0 has no such route, and the answer stands without the hint.
  const list = await client.get<PeriodList>('/v1/periods').catch(() => undefined);
  if (!list) return '';
  const { items } = list;
  const next = items.findIndex(({ to }) => near !== undefined && to > near);
  const end = next === -1 ? items.length : Math.max(MOST_HINTED, next + Math.ceil(MOST_HINTED / 2));
  const shown = items.slice(0, end).slice(-MOST_HINTED);
  const more = shown.length < items.length ? `\n${items.length - shown.length} more: see navhealth periods.` : '';
  return `${items.length === 0 ? '' : 'Periods with data\n'}${formatPeriods(shown)}${more}`;
}
