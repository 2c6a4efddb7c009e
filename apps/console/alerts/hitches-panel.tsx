import type { VNode } from 'preact';
import type { Live } from '../shell/live.js';
import { Panel } from '../shell/panel.js';
import { Badge } from '../status/badge.js';
import { type Hitch, sourceHitches, webhookHitches } from './hitches.js';

export function hitchesOf({ webhooks, sources, clock }: Live): Hitch[] {
  // An API that has no ingest service to ask answers 404, which is no trouble.
  const unasked =
    sources.error?.status === 503 ? [{ name: 'Ingest', state: 'No answer', detail: sources.error.message }] : [];
  return [
    ...webhookHitches(webhooks.value),
    ...unasked,
    ...sourceHitches(sources.error ? undefined : sources.value, clock),
  ];
}

const MOST_SHOWN = 5;

/** Shows nothing while all is well. Unless `whole`, it shows the first few and leads to the rest. */
export function HitchesPanel({ live, whole = false }: { live: Live; whole?: boolean }): VNode | null {
  const hitches = hitchesOf(live);
  const cut = !whole && hitches.length > MOST_SHOWN;
  return hitches.length === 0 ? null : (
    <Panel
      title="Sources and webhooks in trouble"
      aside={!whole && <a href="#/alerts">{cut ? `All ${hitches.length}` : 'In full'}</a>}
    >
      <ul class={`items hitches ${whole ? '' : 'is-brief'}`}>
        {hitches.slice(0, cut ? MOST_SHOWN : undefined).map(({ name, state, detail }) => (
          <li>
            <div class="item-head">
              <b>{name}</b>
              <Badge look="marginal">{state}</Badge>
            </div>
            <p class="muted">{detail}</p>
          </li>
        ))}
      </ul>
    </Panel>
  );
}
