import type { VNode } from 'preact';
import type { StationPage } from '#contract';
import { type Answer, useAnswer } from '../requests/use-answer.js';
import { ActionForm, TextField } from '../shell/forms.js';
import type { Live } from '../shell/live.js';
import { Items, Panel } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { decide } from './management.js';

/** Its `expected` are the stations that have been added, and not yet heard. */
export function useExpected(live: Live, wanted = true): Answer<StationPage> {
  return useAnswer<StationPage>(wanted ? 'v1/stations?kind=live&limit=1' : undefined, live.stations.value);
}

export function Expected({ live, mayOperate }: { live: Live; mayOperate: boolean }): VNode | null {
  const answer = useExpected(live);
  const expected = answer.value?.expected ?? [];
  const add = ({ station, site }: Record<string, string>): Promise<void> =>
    decide(station, { action: 'add', site: site || undefined }).then(live.refresh);
  return expected.length === 0 && !mayOperate ? null : (
    <Panel title="Added, not yet heard">
      <Items items={expected} empty={answer.value ? 'None.' : (answer.error?.message ?? 'Loading…')}>
        {({ id, management: { site, retired } }) => (
          <li key={id}>
            <div class="item-head">
              <a href={linkTo('stations', { id })}>{id}</a>
              {site && <span class="muted">{site}</span>}
              {retired && <span class="badge look-unknown">Retired</span>}
            </div>
          </li>
        )}
      </Items>
      {mayOperate && (
        <div class="panel-body is-footer">
          <ActionForm label="Add a station" button="Add" work={add}>
            <TextField label="Name" name="station" required />
            <TextField label="Site" name="site" placeholder="Optional" />
          </ActionForm>
          <p class="muted">This registers a name. Its data comes by the stations file, or is sent with a token.</p>
        </div>
      )}
    </Panel>
  );
}
