import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Import } from '#contract';
import { ActionButton, ActionForm, TextField } from '../shell/forms.js';
import { Items, Loaded, Panel } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { sentenceCase } from '../status/labels.js';
import { isoTime, parseTime, utc, utcPeriod } from '../time/format.js';
import type { Evidence } from './use-evidence.js';

export function Imports({ evidence }: { evidence: Evidence }): VNode {
  const [filter, setFilter] = useState('');
  const isFound = ({ source, by, from }: Import): boolean =>
    [source, by, from].some((text) => text?.toLowerCase().includes(filter.trim().toLowerCase()));
  const search = evidence.source === undefined && (
    <input
      type="search"
      aria-label="Find an import"
      placeholder="Name, token or date"
      value={filter}
      onInput={({ currentTarget }) => setFilter(currentTarget.value)}
    />
  );
  return (
    <Panel title="Imports" aside={search}>
      <Loaded answer={evidence.imports}>
        {(imports) => (
          <Items
            items={imports.filter(isFound)}
            empty={imports.length === 0 ? 'No file has been imported.' : 'None matches.'}
          >
            {(item) => <ImportItem key={item.id} item={item} evidence={evidence} />}
          </Items>
        )}
      </Loaded>
    </Panel>
  );
}

export function kindNames({ kinds }: Pick<Import, 'kinds'>): string {
  return sentenceCase(kinds.map((kind) => (kind === 'ranging' ? 'ranges' : `${kind}s`)).join(', '));
}

function ImportItem({ item, evidence }: { item: Import; evidence: Evidence }): VNode {
  const [asking, setAsking] = useState(false);
  const { id, source, by, at, from, to, retraction } = item;
  // A wider retraction is undone where it is listed, with all that it covers.
  const isOwnRetraction = evidence.retractions.value?.some((each) => each.id === retraction && each.import === id);
  const retract = (fields: Record<string, string>): Promise<void> =>
    evidence.retract({ import: id, note: fields.note }).then(() => setAsking(false));
  return (
    <li>
      <div class="item-head">
        <a href={linkTo('imports', { source })}>{source}</a>
        {retraction !== null && <span class="badge look-unknown">Retracted</span>}
        {evidence.mayOperate && retraction === null && (
          <button aria-expanded={asking} onClick={() => setAsking(!asking)}>
            Retract…
          </button>
        )}
        {evidence.mayOperate && retraction !== null && isOwnRetraction && (
          <ActionButton work={() => evidence.undo(retraction)}>Undo</ActionButton>
        )}
      </div>
      <p>
        {kindNames(item)}
        {from && to && (
          <>
            {', '}
            <a
              class="in-text"
              href={linkTo('timeline', { from, to, at: isoTime((parseTime(from) + parseTime(to)) / 2) })}
            >
              {utcPeriod(from, to)}
            </a>
          </>
        )}
      </p>
      <p class="muted">
        Import {id}
        {at && `, at ${utc(at)}`}
        {by && `, by ${by}`}
      </p>
      {asking && retraction === null && (
        <ActionForm label={`Retract ${source}`} button="Retract this import" work={retract}>
          <TextField label="Why" name="note" required />
        </ActionForm>
      )}
    </li>
  );
}
