import type { VNode } from 'preact';
import type { RangingPage, SatelliteState } from '#contract';
import { Badge, StatusIcon } from './badge.js';
import type { Look } from './look.js';

type RangingState = RangingPage['items'][number]['state'];

export const RANGING_LOOKS: Readonly<Record<RangingState, readonly [Look, string]>> = {
  nominal: ['healthy', 'Range nominal'],
  suspect: ['marginal', 'Range suspect'],
  faulted: ['unhealthy', 'Range faulted'],
  not_monitored: ['unknown', 'Range not monitored'],
};

/** `brief` fits a card of the grid. */
export function RangingBadge({ state, brief }: { state: RangingState; brief?: boolean }): VNode {
  const [look, name] = RANGING_LOOKS[state];
  return <Badge look={look}>{brief && state === 'not_monitored' ? 'No ranging' : name}</Badge>;
}

/** Beside the cells of the carriers. */
export function RangingCell({ satellite: { name, ranging } }: { satellite: SatelliteState }): VNode {
  const [look, words] = RANGING_LOOKS[ranging.state];
  return (
    <span class={`cell look-${look}`} title={`${name}: ${words}`}>
      <StatusIcon look={look} />
      <span class="hidden">{`${name}: ${words}`}</span>
    </span>
  );
}
