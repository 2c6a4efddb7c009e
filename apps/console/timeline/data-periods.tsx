import type { VNode } from 'preact';
import type { PeriodList } from '#contract';
import { useAnswer } from '../requests/use-answer.js';
import type { Live } from '../shell/live.js';
import { Loaded, Table } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { duration, isoTime, parseTime, plainTime, timeNear } from '../time/format.js';

/** The periods that hold data, those nearest to a time first. Each leads to its timeline. */
export function DataPeriods({ live, near }: { live: Live; near: number }): VNode {
  // It reads all of history, so it is not asked for again with every change.
  const answer = useAnswer<PeriodList>('v1/periods', live.failure);
  const distance = ({ from, to }: PeriodList['items'][number]): number =>
    Math.max(0, parseTime(from) - near, near - parseTime(to));
  return (
    <Loaded answer={answer}>
      {({ items }) => (
        <Table
          label="Periods with data"
          columns={['Data from (UTC)', 'To (UTC)', '>Length', '>Satellites', 'Evidence']}
          items={items.toSorted((a, b) => distance(a) - distance(b))}
          empty="No data is loaded."
          pageSize={6}
        >
          {({ from, to, satellites, frames, records }) => (
            <tr key={from}>
              <td>
                <a href={linkTo('timeline', { from, to, at: isoTime((parseTime(from) + parseTime(to)) / 2) })}>
                  {plainTime(from)}
                </a>
              </td>
              <td>{timeNear(to, from)}</td>
              <td class="number">{duration(parseTime(to) - parseTime(from))}</td>
              <td class="number">{satellites}</td>
              <td>{[frames && 'frames', records && 'records'].filter(Boolean).join(', ')}</td>
            </tr>
          )}
        </Table>
      )}
    </Loaded>
  );
}
