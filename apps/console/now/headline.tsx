import type { ComponentChildren, VNode } from 'preact';
import type { Constellation } from '#contract';
import { type Carrier, CARRIERS } from '#gps';
import { groupsOf } from '../alerts/groups.js';
import { hitchesOf } from '../alerts/hitches-panel.js';
import { conditionOf, dataAge } from '../shell/condition.js';
import type { Live } from '../shell/live.js';
import { isTroubled } from '../stations/station-state.js';
import { StatusIcon } from '../status/badge.js';
import { type Look, lookOf } from '../status/look.js';
import { duration, timeNear, utc } from '../time/format.js';
import { type Summary, summarize } from './summary.js';

const COUNTED: readonly (readonly [Look, string])[] = [
  ['unhealthy', 'unhealthy'],
  ['marginal', 'marginal'],
  ['pre_operational', 'pre-op'],
  ['unknown', 'unknown'],
];

export function Headline({ live, shown, past }: { live: Live; shown: Constellation; past: boolean }): VNode {
  const outages = live.openAlerts.value && groupsOf(live.openAlerts.value);
  const unacknowledged = outages?.filter(([alert]) => !alert.acknowledgement && !alert.silenced).length ?? 0;
  const troubled = live.stations.value?.filter(isTroubled).length ?? 0;
  const duties = past
    ? undefined
    : { unacknowledgedAlerts: unacknowledged, troubledStations: troubled, hitches: hitchesOf(live).length };
  const summary = doubted(summarize(shown.satellites, duties), !past && conditionOf(live) !== undefined);
  const alerts = live.openAlerts.error || live.failure ? undefined : outages;
  const stations = live.stations.error || live.failure ? undefined : live.stations.value;
  const network = stations?.filter(({ management }) => !management.retired);
  const age = dataAge(live);
  const now = past ? ' now' : '';
  return (
    <section class="headline" aria-label="Headline">
      <div class={`summary look-${summary.look}`} role="status">
        <StatusIcon look={summary.look} />
        <div>
          <h2>{summary.headline}</h2>
          <p>
            {past && `At ${utc(shown.at)} · `}
            {summary.detail}
          </p>
        </div>
      </div>
      {CARRIERS.map((carrier) => (
        <CarrierTile shown={shown} carrier={carrier} />
      ))}
      <Tile label={`Open alerts${now}`} href="#/alerts" value={alerts?.length}>
        {alerts && (alerts.length === 0 ? 'none' : `${unacknowledged} to acknowledge`)}
      </Tile>
      <Tile
        label={`Stations online${now}`}
        href="#/stations"
        value={network?.filter(({ state }) => state === 'online').length}
        of={network?.length || undefined}
      >
        {network && (network.length === 0 ? 'no live station' : `${troubled || 'none'} in trouble`)}
      </Tile>
      <Tile label="Age of the data" value={age === undefined ? undefined : duration(age).split(' ', 2).join(' ')}>
        {live.now.latest && `${timeNear(live.now.latest, live.clock)} UTC`}
      </Tile>
    </section>
  );
}

/** Good news needs a page that can vouch for it. */
function doubted(summary: Summary, doubtful: boolean): Summary {
  return doubtful && summary.look === 'healthy'
    ? { ...summary, look: 'unknown', headline: 'The present state is not certain' }
    : summary;
}

function CarrierTile({ shown, carrier }: { shown: Constellation; carrier: Carrier }): VNode {
  const looks = shown.satellites.map(({ carriers }) => lookOf(carriers[carrier]));
  const number = (look: Look): number => looks.filter((other) => other === look).length;
  const rest = COUNTED.filter(([look]) => number(look) > 0).map(([look, word]) => `${number(look)}\u00a0${word}`);
  return (
    <Tile label={`${carrier} healthy`} value={number('healthy')} of={looks.length - number('not_applicable')}>
      {rest.join(', ') || 'all of them'}
    </Tile>
  );
}

interface TileProps {
  readonly label: string;
  readonly value: number | string | undefined;
  readonly of?: number;
  readonly href?: string;
  readonly children: ComponentChildren;
}

function Tile({ label, value, of, href, children }: TileProps): VNode {
  return (
    <div class="tile" role="group" aria-label={label}>
      <div class="tile-label">{href ? <a href={href}>{label}</a> : label}</div>
      <div class="tile-value">
        {value ?? '–'}
        {of !== undefined && <small> of {of}</small>}
      </div>
      <div class="tile-note">{children ?? 'not known'}</div>
    </div>
  );
}
