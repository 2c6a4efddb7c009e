import type { DeclaredOutageView } from '#contract';
import { formatUtc } from '#gps';
import type { DeclaredOutage } from '#health';

export function viewDeclared({ prn, svn, state, from, to, kind, nanu }: DeclaredOutage): DeclaredOutageView {
  return {
    prn,
    svn: svn ?? null,
    state,
    from: formatUtc(from),
    to: to === undefined ? null : formatUtc(to),
    kind,
    nanu,
  };
}
