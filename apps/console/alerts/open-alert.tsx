import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Alert } from '#contract';
import { satelliteName } from '#gps';
import { postJson } from '../requests/client.js';
import { useAction } from '../requests/use-action.js';
import type { Live } from '../shell/live.js';
import { Failure } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { Badge } from '../status/badge.js';
import { outageName } from '../status/outage.js';
import { count } from '../status/labels.js';
import { duration, parseTime, utc } from '../time/format.js';
import { severityOfAlert } from './groups.js';
import { SilenceForm } from './silences.js';

export function AlertLink({ alert, group = [alert] }: { alert: Alert; group?: readonly Alert[] }): VNode {
  const { prn, carrier, station, state, since } = alert;
  if (prn === null) return <a href={linkTo('stations', { id: station })}>{station}</a>;
  return (
    <a href={linkTo(`satellites/${prn}`, { carrier, at: state === 'open' ? undefined : since })}>
      {satelliteName(prn)}{' '}
      {group
        .map((each) => each.carrier)
        .sort()
        .join(', ')}
    </a>
  );
}

export function AlertBadge({ alert: { status } }: { alert: Alert }): VNode {
  return status === 'silent' ? <Badge look="unhealthy">Silent</Badge> : <Badge look={status} />;
}

interface Props {
  /** The alerts of one outage, in the order of `groupsOf`. */
  readonly group: readonly Alert[];
  readonly linked: boolean;
  readonly live: Live;
  readonly mayOperate: boolean;
}

export function OpenAlert({ group, linked, live, mayOperate }: Props): VNode {
  const [alert] = group;
  const [since] = group.map((each) => each.since).sort();
  const details = new Set(group.flatMap(({ reasons }) => reasons.map(({ detail }) => detail)));
  const item = useRef<HTMLLIElement>(null);
  useEffect(() => void (linked && item.current?.scrollIntoView({ block: 'center' })), [linked]);
  const [silencing, setSilencing] = useState(false);
  const action = useAction();
  const { acknowledgement, prn } = alert;
  const acknowledge = (event: Event & { currentTarget: HTMLFormElement }): void => {
    event.preventDefault();
    const note = String(new FormData(event.currentTarget).get('note')).trim();
    action.run(() => postJson(`v1/alerts/${alert.id}/acknowledge`, note === '' ? {} : { note }).then(live.refresh));
  };
  const facts = [
    `Since ${utc(since)} (${duration(live.clock - parseTime(since))})`,
    alert.carrier !== null &&
      `${count(alert.stations.length, 'station')}, ${alert.confirmed ? 'confirmed' : 'unconfirmed'}`,
    alert.outage && outageName(alert.outage),
  ];
  return (
    <li
      ref={item}
      aria-current={linked || undefined}
      class={`alert ${acknowledgement || alert.silenced ? '' : `is-${alert.status}`}`}
    >
      <div class="item-head">
        <AlertLink alert={alert} group={group} />
        {alert.silenced && <span class="badge look-unknown">Silenced</span>}
        <AlertBadge alert={group.toSorted((a, b) => severityOfAlert(b) - severityOfAlert(a))[0]} />
      </div>
      <p>{(alert.carrier && [...details].join(' ')) || alert.summary}</p>
      <p class="muted">{facts.filter(Boolean).join(' · ')}</p>
      <p role="status">
        {acknowledgement && `Acknowledged by ${acknowledgement.by} at ${utc(acknowledgement.at)}`}
        {acknowledgement?.note && `: ${acknowledgement.note}`}
      </p>
      {mayOperate && (
        <div class="actions">
          {!acknowledgement && (
            <form class="actions" onSubmit={acknowledge}>
              <input
                name="note"
                maxLength={2000}
                aria-label="Note for the acknowledgement"
                placeholder="Note (optional)"
              />
              <button class="primary">Acknowledge</button>
            </form>
          )}
          {prn !== null && !alert.silenced && (
            <button aria-expanded={silencing} onClick={() => setSilencing(!silencing)}>
              Silence {satelliteName(prn)}…
            </button>
          )}
        </div>
      )}
      <Failure message={action.error} />
      {silencing && prn !== null && !alert.silenced && <SilenceForm live={live} prn={prn} />}
    </li>
  );
}
