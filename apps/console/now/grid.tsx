import type { ComponentChildren, VNode } from 'preact';
import type { SatelliteState } from '#contract';
import { type Carrier, CARRIERS, SIGNALS_ON, satelliteName } from '#gps';
import { RangingBadge } from '../status/ranging-badge.js';
import { Cell } from '../shell/carrier-cell.js';
import { linkTo } from '../shell/route.js';
import { StatusIcon } from '../status/badge.js';
import { isFault, lookOf } from '../status/look.js';
import { faultsOf, isObserved, satelliteLook } from '../status/subjects.js';
import { groundsAgainst } from '../status/usability.js';
import { count } from '../status/labels.js';

interface Props {
  readonly satellite: SatelliteState;
  /** For the links; undefined for now. */
  readonly moment: string | undefined;
  /** Some satellite's ranges are measured. A network with no pseudoranges is spared the line. */
  readonly isRanging: boolean;
}

export function Grid({ satellites, moment }: { satellites: readonly SatelliteState[]; moment?: string }): VNode {
  const isRanging = satellites.some(({ ranging }) => ranging.state !== 'not_monitored');
  return (
    <ul class="grid" aria-label="Satellites">
      {satellites.map((satellite) => (
        <Card key={satellite.prn} satellite={satellite} moment={moment} isRanging={isRanging} />
      ))}
    </ul>
  );
}

function Card({ satellite, moment, isRanging }: Props): VNode {
  const { prn, block, svn, witnesses } = satellite;
  const mood =
    faultsOf(satellite).length > 0 ? `is-${satelliteLook(satellite)}` : isObserved(satellite) ? '' : 'is-unseen';
  return (
    <li class={`card ${mood}`}>
      <div class="card-head">
        <a href={linkTo(`satellites/${prn}`, { at: moment })}>{satelliteName(prn)}</a>
        <span class="card-block" title={svn === null ? undefined : `SVN ${svn}`}>
          {block}
        </span>
        {witnesses !== null && (
          <span class="witnesses" role="img" aria-label={seenBy(witnesses)} title={seenBy(witnesses)}>
            <WitnessIcon />
            {witnesses}
          </span>
        )}
      </div>
      {CARRIERS.map((carrier) => (
        <Cell satellite={satellite} carrier={carrier} moment={moment}>
          <b aria-hidden="true">{carrier}</b>
          <span class="cell-note" aria-hidden={lookOf(satellite.carriers[carrier]) !== 'healthy'}>
            {noteOn(satellite, carrier)}
          </span>
        </Cell>
      ))}
      {isRanging && <RangingBadge state={satellite.ranging.state} brief />}
    </li>
  );
}

function seenBy(witnesses: number): string {
  return `Seen by ${count(witnesses, 'station')}`;
}

export function WitnessIcon(): VNode {
  return (
    <svg class="icon thin" viewBox="0 0 16 16" aria-hidden="true">
      <path d="M1.5 8C3 5.2 5.2 3.8 8 3.8s5 1.4 6.5 4.2C13 10.8 10.8 12.2 8 12.2S3 10.8 1.5 8z" />
      <circle class="solid" cx="8" cy="8" r="1.5" />
    </svg>
  );
}

/** What is wrong with the carrier, or else the signals that are heard on it. */
function noteOn(satellite: SatelliteState, carrier: Carrier): ComponentChildren {
  const { carriers, signals } = satellite;
  const look = lookOf(carriers[carrier]);
  if (look === 'pre_operational') return 'pre-op';
  if (look === 'not_applicable') return 'n/a';
  if (look !== 'healthy') return look;
  const lacksSites = carriers[carrier].sites > 0 && carriers[carrier].unusableBecause.includes('too_few_sites');
  if (lacksSites || groundsAgainst(satellite).length > 0) return <span class="chip look-marginal">not usable</span>;
  if (carriers[carrier].basis === 'archive') return 'archive';
  const heard = SIGNALS_ON[carrier].filter((signal) => !['unknown', 'not_applicable'].includes(signals[signal].status));
  if (heard.length === 0) return 'reported';
  return heard.map((signal) => {
    const own = lookOf(signals[signal]);
    const name = signal === 'L1CA' ? 'C/A' : signal;
    return isFault(own) ? (
      <span class={`chip look-${own}`}>
        <StatusIcon look={own} />
        {name}
      </span>
    ) : (
      <span>{name}</span>
    );
  });
}
