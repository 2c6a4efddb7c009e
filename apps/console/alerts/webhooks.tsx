import type { VNode } from 'preact';
import type { WebhookView } from '#contract';
import { postJson } from '../requests/client.js';
import { useAction } from '../requests/use-action.js';
import type { Live } from '../shell/live.js';
import { Failure, Loaded, Panel } from '../shell/panel.js';
import { Badge } from '../status/badge.js';
import { sentenceCase } from '../status/labels.js';
import { webhookNote } from './hitches.js';

const LOOKS = { working: 'healthy', failing: 'unhealthy', untried: 'unknown' } as const;

export function Webhooks({ live, mayOperate }: { live: Live; mayOperate: boolean }): VNode {
  return (
    <Panel title="Webhooks">
      <Loaded answer={live.webhooks}>
        {({ items }) =>
          items.length === 0 ? (
            <p class="nothing">None is set, so alerts show only here.</p>
          ) : (
            <ul class="items">
              {items.map((webhook) => (
                <WebhookItem key={webhook.id} webhook={webhook} live={live} mayOperate={mayOperate} />
              ))}
            </ul>
          )
        }
      </Loaded>
    </Panel>
  );
}

function WebhookItem({ webhook, live, mayOperate }: { webhook: WebhookView; live: Live; mayOperate: boolean }): VNode {
  const action = useAction();
  const test = (): void => action.run(() => postJson(`v1/webhooks/${webhook.id}/test`, {}).then(live.refresh));
  return (
    <li>
      <div class="item-head">
        <b>{webhook.name}</b>
        <Badge look={LOOKS[webhook.state]}>{sentenceCase(webhook.state)}</Badge>
      </div>
      <p class="muted" role="status">
        {webhookNote(webhook)}
      </p>
      {mayOperate && (
        <div class="actions">
          <button onClick={test}>{action.busy ? 'Testing…' : 'Send a test'}</button>
        </div>
      )}
      <Failure message={action.error} />
    </li>
  );
}
