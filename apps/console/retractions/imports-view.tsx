import type { VNode } from 'preact';
import type { Live } from '../shell/live.js';
import type { Caller } from '../shell/session.js';
import { Imports } from './imports.js';
import { Retractions } from './retractions.js';
import { useEvidence } from './use-evidence.js';

export function ImportsView({
  live,
  caller,
  source,
}: {
  live: Live;
  caller: Caller;
  source: string | undefined;
}): VNode {
  const evidence = useEvidence(live, caller, source);
  return (
    <>
      <div class="view-head">
        <h1>{source === undefined ? 'Imports' : `Imports of ${source}`}</h1>
        {!evidence.mayOperate && <p class="muted">To retract, sign in with a token of the scope operate.</p>}
        <a class="toolbar" href={source === undefined ? '#/import' : '#/imports'}>
          {source === undefined ? 'Add data' : 'All imports'}
        </a>
      </div>
      <div class="columns is-even">
        <Imports evidence={evidence} />
        <Retractions evidence={evidence} />
      </div>
    </>
  );
}
