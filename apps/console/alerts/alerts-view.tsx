import type { VNode } from 'preact';
import type { AlertPage, AlertSilenceList } from '#contract';
import { useAnswer } from '../requests/use-answer.js';
import type { Live } from '../shell/live.js';
import { Loaded, Panel, Table } from '../shell/panel.js';
import type { Caller } from '../shell/session.js';
import { reasonNames } from '../status/look.js';
import { duration, parseTime, plainTime } from '../time/format.js';
import { groupsOf } from './groups.js';
import { HitchesPanel } from './hitches-panel.js';
import { AlertBadge, AlertLink, OpenAlert } from './open-alert.js';
import { SilenceForm, SilenceItem } from './silences.js';
import { Webhooks } from './webhooks.js';

const RESOLVED = 200;

/** `linked` is the alert that a message has led to. */
export function AlertsView({ live, caller, linked }: { live: Live; caller: Caller; linked?: string }): VNode {
  const resolved = useAnswer<AlertPage>(`v1/alerts?state=resolved&limit=${RESOLVED}`, live.pulse);
  const silences = useAnswer<AlertSilenceList>('v1/silences?scheduled=true', live.pulse);
  const mayOperate = caller.scopes.includes('operate');
  return (
    <>
      <div class="view-head">
        <h1>Alerts</h1>
        {!mayOperate && <p class="muted">To acknowledge or silence, sign in with a token of the scope operate.</p>}
      </div>
      <div class="columns">
        <div class="stack">
          <Panel title="Open">
            <Loaded answer={live.openAlerts}>
              {(alerts) =>
                alerts.length === 0 ? (
                  <p class="nothing">No alert is open.</p>
                ) : (
                  <ul class="items">
                    {groupsOf(alerts).map((group) => (
                      <OpenAlert
                        key={group[0].group}
                        group={group}
                        linked={group.some(({ id }) => id === linked)}
                        live={live}
                        mayOperate={mayOperate}
                      />
                    ))}
                  </ul>
                )
              }
            </Loaded>
          </Panel>
          <HitchesPanel live={live} whole />
          <Panel title="Resolved" aside={resolved.value?.next && `The last ${RESOLVED}`}>
            <Loaded answer={resolved}>{({ items }) => <Resolved alerts={items} />}</Loaded>
          </Panel>
        </div>
        <div class="stack">
          <Panel title="Silences">
            <Loaded answer={silences}>
              {({ items }) =>
                items.length === 0 ? (
                  <p class="nothing">No satellite is silenced.</p>
                ) : (
                  <ul class="items">
                    {items.map((silence) => (
                      <SilenceItem key={silence.id} silence={silence} live={live} mayOperate={mayOperate} />
                    ))}
                  </ul>
                )
              }
            </Loaded>
            {mayOperate && (
              <div class="panel-body is-footer">
                <SilenceForm live={live} />
                <p class="muted">A silence stops notifications. It never changes a status.</p>
              </div>
            )}
          </Panel>
          <Webhooks live={live} mayOperate={mayOperate} />
        </div>
      </div>
    </>
  );
}

function Resolved({ alerts }: { alerts: AlertPage['items'] }): VNode {
  return (
    <Table
      label="Resolved alerts"
      columns={['About', 'Was', 'Reason', 'From (UTC)', '>Length', 'Ended']}
      items={alerts}
      empty="None yet."
      pageSize={20}
    >
      {(alert) => (
        <tr key={alert.id}>
          <td class="name">
            <AlertLink alert={alert} />
          </td>
          <td>
            <AlertBadge alert={alert} />
          </td>
          <td class="prose">{reasonNames(alert.reasons)}</td>
          <td>{plainTime(alert.since)}</td>
          <td class="number">{duration(parseTime(alert.resolvedAt) - parseTime(alert.since))}</td>
          <td class="prose">
            {alert.resolution}
            {alert.acknowledgement && `, acknowledged by ${alert.acknowledgement.by}`}
          </td>
        </tr>
      )}
    </Table>
  );
}
