import type { DeclaredOutageView, SubjectState } from '#contract';
import { sentenceCase } from './labels.js';

/** Such as `Scheduled, NANU 2026091`. */
export function outageName({ kind, nanu, noticesLoaded }: NonNullable<SubjectState['outage']>): string {
  if (noticesLoaded === false) return 'No notices loaded';
  const name = kind === 'pre_operational' ? 'Pre-operational' : sentenceCase(kind);
  return nanu === null ? name : `${name}, NANU\u00a0${nanu}`;
}

export function evidenceName({ basis, confirmed }: Pick<SubjectState, 'basis' | 'confirmed'>): string {
  if (basis === 'archive') return 'archive record';
  return `${basis === 'reported' ? 'reported by another signal, ' : ''}${confirmed ? 'confirmed' : 'unconfirmed'}`;
}

export function declaredName({ state, kind, nanu }: Pick<DeclaredOutageView, 'state' | 'kind' | 'nanu'>): string {
  return `${sentenceCase(state === 'ended' || state === 'open' ? kind : state)}, NANU ${nanu}`;
}
