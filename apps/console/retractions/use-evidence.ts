import { useState } from 'preact/hooks';
import type { Import, Retraction } from '#contract';
import { getAllPages, postJson, send, withQuery } from '../requests/client.js';
import { type Answer, useAnswer, useBeat } from '../requests/use-answer.js';
import type { Live } from '../shell/live.js';
import type { Caller } from '../shell/session.js';
import { SECOND } from '../time/format.js';

/** What has been imported and retracted, of one source or of all. */
export interface Evidence {
  readonly source: string | undefined;
  readonly imports: Answer<Import[]>;
  readonly retractions: Answer<Retraction[]>;
  readonly mayOperate: boolean;
  readonly clock: number;
  retract(terms: object): Promise<void>;
  undo(id: string): Promise<void>;
}

export function useEvidence(live: Live, caller: Caller, source: string | undefined): Evidence {
  const [changes, setChanges] = useState(0);
  // The lists may be long, so they do not follow the feed.
  const revision = changes + useBeat(15 * SECOND);
  const changed = (): void => {
    setChanges((last) => last + 1);
    live.refresh();
  };
  return {
    source,
    imports: useAnswer(withQuery('v1/imports', { source, limit: 1000 }), revision, getAllPages<Import>),
    retractions: useAnswer(
      withQuery('v1/retractions', { station: source, limit: 1000 }),
      revision,
      getAllPages<Retraction>,
    ),
    mayOperate: caller.scopes.includes('operate'),
    clock: live.clock,
    retract: (terms) => postJson('v1/retractions', terms).then(changed),
    undo: (id) => send(`v1/retractions/${id}`, { method: 'DELETE' }).then(changed),
  };
}
