import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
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
import { SilenceForm } from './silences.js';

export function AlertLink({ alert: { prn, carrier, station, state, since } }: { alert: Alert }): VNode {
  if (prn === null) return <a href={linkTo('stations', { id: station })}>{station}</a>;
  return (
    <a href={linkTo(`satellites/${prn}`, { carrier, at: state === 'open' ? undefined : since })}>
      {satelliteName(prn)} {carrier}
    </a>
  );
}

export function AlertBadge({ alert: { status } }: { alert: Alert }): VNode {
  return status === 'silent' ? <Badge look="unhealthy">Silent</Badge> : <Badge look={status} />;
}

export function OpenAlert({ alert, live, mayOperate }: { alert: Alert; live: Live; mayOperate: boolean }): VNode {
  const [silencing, setSilencing] = useState(false);
  const action = useAction();
  const { acknowledgement, prn } = alert;
  const acknowledge = (event: Event & { currentTarget: HTMLFormElement }): void => {
    event.preventDefault();
    const note = String(new FormData(event.currentTarget).get('note')).trim();
    action.run(() => postJson(`v1/alerts/${alert.id}/acknowledge`, note === '' ? {} : { note }).then(live.refresh));
  };
  const facts = [
    `Since ${utc(alert.since)} (${duration(live.clock - parseTime(alert.since))})`,
    prn !== null && `${count(alert.stations.length, 'station')}, ${alert.confirmed ? 'confirmed' : 'unconfirmed'}`,
    alert.outage && outageName(alert.outage),
  ];
  return (
    <li class={`alert ${acknowledgement || alert.silenced ? '' : `is-${alert.status}`}`}>
      <div class="item-head">
        <AlertLink alert={alert} />
        {alert.silenced && <span class="badge look-unknown">Silenced</span>}
        <AlertBadge alert={alert} />
      </div>
      <p>{alert.reasons.map(({ detail }) => detail).join(' ') || alert.summary}</p>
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
