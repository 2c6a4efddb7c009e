import type { VNode } from 'preact';
import type { StationDecision } from '#contract';
import { Items, Panel } from '../shell/panel.js';
import { utc } from '../time/format.js';

function wordsFor({ action, station, name, site, from = '', until = '', at }: StationDecision): string {
  switch (action) {
    case 'add':
      return site ? `Added, at the site ${site}` : 'Added';
    case 'rename':
      return `Renamed from ${station} to ${name}`;
    case 'group':
      return site ? `Put in the site ${site}` : 'Taken out of its site';
    case 'quarantine':
      return `Quarantined from ${utc(from)}`;
    case 'release':
      return 'Released';
    case 'silence':
      return until.slice(0, 19) <= at.slice(0, 19) ? 'Silence ended' : `Silenced until ${utc(until)}`;
    case 'retire':
      return 'Retired';
    case 'reinstate':
      return 'Reinstated';
  }
}

export function Decisions({ decisions }: { decisions: readonly StationDecision[] }): VNode | null {
  return decisions.length === 0 ? null : (
    <Panel title="Decisions">
      <Items items={decisions} empty="" pageSize={5}>
        {(decision) => (
          <li key={decision.id}>
            <p>
              {wordsFor(decision)}
              {decision.note && `: ${decision.note}`}
            </p>
            <p class="muted">
              By {decision.by} at {utc(decision.at)}
              {!decision.applied && '; not yet applied'}
            </p>
          </li>
        )}
      </Items>
    </Panel>
  );
}
