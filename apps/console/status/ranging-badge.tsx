import type { VNode } from 'preact';
import type { RangingPage } from '#contract';
import { Badge } from './badge.js';
import type { Look } from './look.js';

type RangingState = RangingPage['items'][number]['state'];

const LOOKS: Readonly<Record<RangingState, readonly [Look, string]>> = {
  nominal: ['healthy', 'Range nominal'],
  suspect: ['marginal', 'Range suspect'],
  faulted: ['unhealthy', 'Range faulted'],
  not_monitored: ['unknown', 'Range not monitored'],
};

export function RangingBadge({ state }: { state: RangingState }): VNode {
  const [look, name] = LOOKS[state];
  return <Badge look={look}>{name}</Badge>;
}

/** For where only bad news is shown. */
export function RangingAlarm({ state }: { state: RangingState }): VNode | null {
  return state === 'suspect' || state === 'faulted' ? <RangingBadge state={state} /> : null;
}
