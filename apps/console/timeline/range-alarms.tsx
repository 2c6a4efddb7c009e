import type { VNode } from 'preact';
import type { RangingPage } from '#contract';
import { satelliteName } from '#gps';
import { withQuery } from '../requests/client.js';
import { useAnswer } from '../requests/use-answer.js';
import { Failure, Panel, Table } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { count } from '../status/labels.js';
import { duration, parseTime, plainTime } from '../time/format.js';
import type { History } from './use-history.js';
import { RangingBadge } from '../status/ranging-badge.js';

const MOST_NAMED = 4;

/** Every satellite's, in the period of the timeline. Nothing if there were none. */
export function RangeAlarms({ history }: { history: History }): VNode | null {
  const path = withQuery('v1/ranging', { state: 'alarming', ...history.query });
  const { value, error } = useAnswer<RangingPage>(path, history.revision);
  if (!value?.items.length) return null;
  return (
    <Panel title="Range alarms in this period" aside={value.next && 'There are more: zoom in for the rest'}>
      <Failure message={error?.message} />
      <AlarmTable items={value.items} history={history} />
    </Panel>
  );
}

/** The newest first. What was asked for reaches beyond the period that is shown. */
export function AlarmTable({ items, history }: { items: RangingPage['items']; history: History }): VNode {
  const { settled, known } = history;
  const shown = items
    .filter(({ from, to }) => parseTime(to) > settled.from && parseTime(from) < settled.to)
    .sort((a, b) => parseTime(b.from) - parseTime(a.from));
  return (
    <Table
      label="Suspect and faulted ranges"
      columns={['Satellite', 'From (UTC)', '>Length', 'State', '>Residual', 'Over tolerance at']}
      items={shown}
      empty="No range was suspect or faulted in this period."
      pageSize={8}
    >
      {({ prn, from, to, state, worst, accusers }) => (
        <tr key={`${prn} ${from}`}>
          <td>
            <a href={linkTo(`satellites/${prn}`, { at: from })}>{satelliteName(prn)}</a>
          </td>
          <td>{plainTime(from)}</td>
          <td class="number">{duration(Math.max(0, Math.min(parseTime(to), known.to) - parseTime(from)))}</td>
          <td>
            <RangingBadge state={state} />
          </td>
          <td class="number">{worst?.metres.toFixed(1)} m</td>
          <td class="prose">
            {accusers.length > MOST_NAMED ? count(accusers.length, 'station') : accusers.join(', ')}
          </td>
        </tr>
      )}
    </Table>
  );
}
