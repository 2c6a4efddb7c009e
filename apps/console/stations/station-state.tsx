import type { VNode } from 'preact';
import type { Station } from '#contract';
import { Badge } from '../status/badge.js';
import type { Look } from '../status/look.js';
import { sentenceCase } from '../status/labels.js';

/** A recording's flaws are history, and need nobody. Nor do those of a station that an operator has dealt with. */
export function isTroubled({ state, problems, management }: Station): boolean {
  const isDealtWith = management.retired || management.silencedUntil !== null || management.quarantinedSince !== null;
  return state !== 'recording' && !isDealtWith && (state !== 'online' || problems.length > 0);
}

export function stationLook(station: Station): Look {
  const { state, problems, management } = station;
  if (state === 'recording' || management.retired) return 'not_applicable';
  if (isTroubled(station)) return state === 'silent' ? 'unhealthy' : 'marginal';
  return state === 'online' && problems.length === 0 && management.quarantinedSince === null ? 'healthy' : 'unknown';
}

export function stationWords({ state, problems, management }: Station): string {
  if (management.retired) return 'Retired';
  const decided = [management.quarantinedSince && 'quarantined', management.silencedUntil && 'silenced'];
  const words = new Set([state, ...decided.filter(Boolean), ...problems.map(({ code }) => code)]);
  return sentenceCase([...words].join(', ')).replace('prn', 'PRN');
}

export function StationBadge({ station }: { station: Station }): VNode {
  return <Badge look={stationLook(station)}>{stationWords(station)}</Badge>;
}

/** The share of its frames that passed their check and agreed with the other stations. */
export function acceptedShare(counts: Station['counts']): number | null {
  const all = Object.values(counts).reduce((sum, number) => sum + number, 0);
  return all === 0 ? null : counts.accepted / all;
}
