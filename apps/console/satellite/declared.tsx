import type { VNode } from 'preact';
import type { DeclaredOutageView } from '#contract';
import { Panel, Table } from '../shell/panel.js';
import { linkWith } from '../shell/route.js';
import { declaredName } from '../status/outage.js';
import { parseTime, plainTime, timeNear } from '../time/format.js';
import type { Period } from '../timeline/period.js';

/** What was asked for reaches beyond the period that is shown. Nothing if no notice declares an outage in it. */
export function Declared({
  outages,
  period,
}: {
  outages: readonly DeclaredOutageView[];
  period: Period;
}): VNode | null {
  const shown = outages.filter(
    ({ from, to }) => parseTime(from) < period.to && (to === null || parseTime(to) >= period.from),
  );
  if (shown.length === 0) return null;
  return (
    <Panel title="Outages declared by notices" aside="In this period, whether or not they were observed">
      <Table
        label="Declared outages"
        columns={['From (UTC)', 'To (UTC)', 'Notice']}
        items={shown.toReversed()}
        empty=""
        pageSize={6}
      >
        {(outage) => (
          <tr key={outage.nanu}>
            <td>
              <a href={linkWith({ at: outage.from })}>{plainTime(outage.from)}</a>
            </td>
            <td>{outage.to === null ? 'further notice' : timeNear(outage.to, outage.from)}</td>
            <td class="prose">{declaredName(outage)}</td>
          </tr>
        )}
      </Table>
    </Panel>
  );
}
