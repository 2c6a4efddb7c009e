import type { VNode } from 'preact';
import type { Station } from '#contract';
import { Badge } from '../status/badge.js';
import type { Look } from '../status/look.js';
import { sentenceCase } from '../status/labels.js';

/** A recording's flaws are history, and need nobody. */
export function isTroubled({ state, problems }: Station): boolean {
  return state !== 'recording' && (state !== 'online' || problems.length > 0);
}

export function stationLook(station: Station): Look {
  if (station.state === 'recording') return 'not_applicable';
  if (station.state === 'silent') return 'unhealthy';
  return isTroubled(station) ? 'marginal' : 'healthy';
}

export function stationWords({ state, problems }: Station): string {
  return sentenceCase([...new Set([state, ...problems.map(({ code }) => code)])].join(', ')).replace('prn', 'PRN');
}

export function StationBadge({ station }: { station: Station }): VNode {
  return <Badge look={stationLook(station)}>{stationWords(station)}</Badge>;
}

/** The share of its frames that passed their check and agreed with the other stations. */
export function acceptedShare(counts: Station['counts']): number | null {
  const all = Object.values(counts).reduce((sum, number) => sum + number, 0);
  return all === 0 ? null : counts.accepted / all;
}
