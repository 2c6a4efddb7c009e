import type { VNode } from 'preact';
import type { HistoryPage } from '#contract';
import { withQuery } from '../requests/client.js';
import { useAnswer } from '../requests/use-answer.js';
import type { Live } from '../shell/live.js';
import { Failure, Panel, Table } from '../shell/panel.js';
import { linkWith } from '../shell/route.js';
import { Badge } from '../status/badge.js';
import { lookOf, reasonNames } from '../status/look.js';
import { outageName } from '../status/outage.js';
import { isAbout, type Subject } from '../status/subjects.js';
import { duration, parseTime, plainTime } from '../time/format.js';
import { holds } from '../timeline/period.js';
import type { History } from '../timeline/use-history.js';
import { Declared } from './declared.js';

interface Props {
  readonly live: Live;
  readonly prn: number;
  readonly subject: Subject;
  readonly history: History;
  readonly picked: number | undefined;
}

const LIMIT = 500;

export function Intervals({ live, prn, subject, history, picked }: Props): VNode {
  const query = { ...subject.query, ...history.query, limit: LIMIT };
  const { value, error, pending } = useAnswer<HistoryPage>(
    withQuery(`v1/satellites/${prn}/history`, query),
    history.revision,
  );
  const present = parseTime(live.now.at);
  const { from, to } = history.settled;
  const items = value?.items.filter(
    (item) => isAbout(subject, item) && parseTime(item.to) > from && parseTime(item.from) <= Math.min(to, present),
  );
  return (
    <>
      {!pending && <Declared outages={value?.declared ?? []} period={history.settled} />}
      <Panel
        title={`Intervals of the ${subject.name}`}
        aside={value?.next ? `The first ${LIMIT} of this period: zoom in for the rest` : 'In this period, newest first'}
      >
        <Failure message={live.failure ? undefined : error?.message} />
        <Table
          label="Intervals"
          columns={['From (UTC)', '>Length', 'Status', 'Reason', '>Stations']}
          items={items?.toReversed() ?? []}
          empty={pending ? 'Loading…' : 'It was not observed.'}
          pageSize={12}
        >
          {(item) => {
            const period = { from: parseTime(item.from), to: parseTime(item.to) };
            const look = lookOf(item);
            return (
              <tr key={item.from} class={holds(period, picked) ? 'is-current' : undefined}>
                <td>
                  <a href={linkWith({ ...subject.query, at: item.from })}>{plainTime(item.from)}</a>
                </td>
                <td class="number">{duration(Math.min(period.to, present) - period.from)}</td>
                <td>
                  <Badge look={look} />
                </td>
                <td class="prose">
                  {reasonNames(item.reasons)}
                  {item.outage && look !== 'pre_operational' && <span class="muted"> · {outageName(item.outage)}</span>}
                </td>
                <td class="number">{item.basis === 'archive' ? 'archive' : item.stations.length}</td>
              </tr>
            );
          }}
        </Table>
      </Panel>
    </>
  );
}
