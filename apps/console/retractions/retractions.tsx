import type { VNode } from 'preact';
import type { Retraction } from '#contract';
import { ActionButton, ActionForm, TextField, typedIn } from '../shell/forms.js';
import { Items, Loaded, Panel } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { utc, utcPeriod } from '../time/format.js';
import type { Evidence } from './use-evidence.js';

export function Retractions({ evidence }: { evidence: Evidence }): VNode {
  const { source, clock } = evidence;
  const retract = async ({ station = source ?? '', from, to, note }: Record<string, string>): Promise<void> =>
    evidence.retract({ station, from: typedIn(from, clock), to: typedIn(to, clock, 'end'), note });
  return (
    <Panel title="Retractions">
      <Loaded answer={evidence.retractions}>
        {(retractions) => (
          <Items items={retractions} empty="Nothing has been retracted.">
            {(item) => <RetractionItem key={item.id} item={item} evidence={evidence} />}
          </Items>
        )}
      </Loaded>
      {evidence.mayOperate && (
        <div class="panel-body is-footer">
          <ActionForm label="Retract a period" button="Retract the period" work={retract}>
            {source === undefined && <TextField label="Station" name="station" required />}
            <TextField label="From (UTC)" name="from" placeholder="The beginning" />
            <TextField label="To (UTC)" name="to" placeholder="For ever" />
            <TextField label="Why" name="note" required />
          </ActionForm>
          <p class="muted">
            History becomes what it would be without that evidence. Nothing is deleted, so it can be undone.
          </p>
        </div>
      )}
    </Panel>
  );
}

function periodText({ from, to }: Retraction): string {
  if (from && to) return utcPeriod(from, to);
  if (from) return `From ${utc(from)} on`;
  return to ? `Everything before ${utc(to)}` : 'Everything, also what is still to come';
}

function RetractionItem({ item, evidence }: { item: Retraction; evidence: Evidence }): VNode {
  const { id, station, note, by, at, applied, undone } = item;
  return (
    <li>
      <div class="item-head">
        <a href={linkTo('imports', { source: station })}>{station}</a>
        {!applied && <span class="badge look-marginal">Not yet applied</span>}
        {undone && <span class="badge look-unknown">Undone</span>}
        {!undone && evidence.mayOperate && <ActionButton work={() => evidence.undo(id)}>Undo</ActionButton>}
      </div>
      <p>
        {periodText(item)}: {note}
      </p>
      <p class="muted">
        By {by} at {utc(at)}
        {undone && `; undone by ${undone.by} at ${utc(undone.at)}`}
      </p>
    </li>
  );
}
