import type { DeclaredOutageView, NoticeChainView } from '#contract';
import { satelliteName } from '#gps';
import { formatTable } from '../terminal/table.js';
import { printable } from '../terminal/text.js';

export function formatNotices(chains: readonly NoticeChainView[]): string {
  const rows = chains.map(({ prn, svn, state, upcoming, from, to, notices }) => [
    String(notices[notices.length - 1].number),
    prn === null ? '' : satelliteName(prn),
    upcoming ? 'upcoming' : state,
    from ?? '',
    to ?? (from === null || state === 'information' || state === 'cancelled' ? '' : 'further notice'),
    String(svn ?? ''),
    notices.map(({ number, kind }, index) => (index === notices.length - 1 ? kind : `${kind} ${number}`)).join(', '),
  ]);
  return formatTable(['NANU', 'PRN', 'State', 'From (UTC)', 'To (UTC)', 'SVN', 'Notices'], rows);
}

export function formatNoticeTexts(chains: readonly NoticeChainView[]): string {
  const texts = chains.flatMap(({ notices }) => notices.map(({ text }) => text.split('\n').map(printable).join('\n')));
  return texts.join('\n\n');
}

/** `seen` gives a last column, if there is something to compare the notices with. Empty if there are none. */
export function formatDeclared<Outage extends DeclaredOutageView>(
  outages: readonly Outage[],
  seen?: (outage: Outage) => string,
): string {
  const rows = outages.map((outage) => [
    ...[satelliteName(outage.prn), outage.from, outage.to ?? 'further notice', String(outage.nanu)],
    outage.state === 'ended' || outage.state === 'open' ? outage.kind : outage.state,
    ...(seen ? [seen(outage)] : []),
  ]);
  const headings = ['PRN', 'From (UTC)', 'To (UTC)', 'NANU', 'Kind', ...(seen ? ['Seen'] : [])];
  return rows.length === 0 ? '' : `Outages declared by notices\n${formatTable(headings, rows)}`;
}
