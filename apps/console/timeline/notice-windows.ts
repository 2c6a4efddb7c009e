import { useMemo } from 'preact/hooks';
import type { NoticeChainView } from '#contract';
import { getAllPages, withQuery } from '../requests/client.js';
import { useAnswer } from '../requests/use-answer.js';
import { parseTime } from '../time/format.js';
import type { NoticeWindow } from './paint.js';

interface NoticeWindows {
  /** By PRN. */
  readonly windows: ReadonlyMap<number, readonly NoticeWindow[]>;
  readonly failure: string | undefined;
}

export function useNoticeWindows(
  period: { from: string; to: string },
  prn: number | undefined,
  revision: unknown,
): NoticeWindows {
  const path = withQuery('v1/notices', { ...period, prn, limit: 1000 });
  const { value, error } = useAnswer(path, revision, getAllPages<NoticeChainView>);
  return { windows: useMemo(() => windowsOf(value ?? []), [value]), failure: error?.message };
}

function windowsOf(chains: readonly NoticeChainView[]): NoticeWindows['windows'] {
  const windows = new Map<number, NoticeWindow[]>();
  for (const { prn, state, from, to, lapses, scheduled, notices } of chains) {
    if (prn === null || from === null || state === 'cancelled' || state === 'information') continue;
    const { number, kind } = notices[notices.length - 1];
    const label = `NANU ${number} ${kind}, ${scheduled ? 'scheduled' : 'unscheduled'}`;
    const window = { from: parseTime(from), to: parseTime(to ?? lapses) || Infinity, label };
    windows.set(prn, [...(windows.get(prn) ?? []), window]);
  }
  return windows;
}
