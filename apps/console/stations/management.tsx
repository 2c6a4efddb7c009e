import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Management } from '#contract';
import { postJson } from '../requests/client.js';
import { ActionForm, LengthField, TextField, typedIn } from '../shell/forms.js';
import type { Live } from '../shell/live.js';
import { Facts, Panel } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { DAY, HOUR, utc } from '../time/format.js';

export function decide(station: string, decision: object): Promise<unknown> {
  return postJson(`v1/stations/${encodeURIComponent(station)}/decisions`, decision);
}

interface Choice {
  readonly name: string;
  readonly meaning: string;
  readonly isOffered: (management: Management) => boolean;
  readonly field?: VNode;
  readonly terms: (fields: Record<string, string>, clock: number) => object;
}

const LENGTHS = [HOUR, 4 * HOUR, 12 * HOUR, DAY, 7 * DAY, 30 * DAY];

const CHOICES: readonly Choice[] = [
  {
    name: 'Rename',
    meaning:
      'Both names become one station, so it never counts twice. Its evidence keeps the name that it was sent under.',
    isOffered: () => true,
    field: <TextField label="New name" name="newName" required />,
    terms: ({ newName }) => ({ action: 'rename', name: newName }),
  },
  {
    name: 'Set the site',
    meaning: 'Stations of one site have one vote between them, over all of history.',
    isOffered: () => true,
    field: <TextField label="Site" name="site" placeholder="None" />,
    terms: ({ site }) => ({ action: 'group', site: site || null }),
  },
  {
    name: 'Quarantine',
    meaning: 'It is still heard and counted, but has no vote until it is released.',
    isOffered: ({ quarantinedSince }) => quarantinedSince === null,
    field: <TextField label="From (UTC)" name="from" placeholder="Now" />,
    terms: ({ from }, clock) => ({ action: 'quarantine', from: typedIn(from, clock) }),
  },
  {
    name: 'Release',
    meaning: 'It votes again from now on. What it sent in quarantine stays out.',
    isOffered: ({ quarantinedSince }) => quarantinedSince !== null,
    terms: () => ({ action: 'release' }),
  },
  {
    name: 'Silence',
    meaning: 'It raises no alert for that time, as for work on its antenna. It still votes.',
    isOffered: ({ silencedUntil }) => silencedUntil === null,
    field: <LengthField lengths={LENGTHS} />,
    terms: ({ seconds }) => ({ action: 'silence', seconds: Number(seconds) }),
  },
  {
    name: 'End the silence',
    meaning: 'It can raise alerts again.',
    isOffered: ({ silencedUntil }) => silencedUntil !== null,
    terms: () => ({ action: 'silence', seconds: 0 }),
  },
  {
    name: 'Retire',
    meaning: 'It is no longer expected, and raises no alert. Its history stays.',
    isOffered: ({ retired }) => !retired,
    terms: () => ({ action: 'retire' }),
  },
  {
    name: 'Reinstate',
    meaning: 'It is expected again, and raises an alert if it is silent.',
    isOffered: ({ retired }) => retired,
    terms: () => ({ action: 'reinstate' }),
  },
];

interface Props {
  readonly live: Live;
  readonly id: string;
  readonly management: Management;
  readonly mayOperate: boolean;
}

export function Manage({ live, id, management, mayOperate }: Props): VNode {
  const [chosen, setChosen] = useState<Choice>();
  const { site, quarantinedSince, silencedUntil, formerNames, renamedTo } = management;
  const submit = async (choice: Choice, fields: Record<string, string>): Promise<void> => {
    await decide(id, { ...choice.terms(fields, live.clock), note: fields.note });
    setChosen(undefined);
    live.refresh();
    if (fields.newName) location.replace(linkTo('stations', { id: fields.newName }));
  };
  return (
    <Panel title="Management">
      <div class="panel-body">
        <Facts
          facts={{
            'Renamed to':
              renamedTo === null ? undefined : <a href={linkTo('stations', { id: renamedTo })}>{renamedTo}</a>,
            'Former names': formerNames.join(', ') || undefined,
            Site: site ?? 'None is set',
            'In quarantine since': quarantinedSince === null ? undefined : utc(quarantinedSince),
            'Silenced until': silencedUntil === null ? undefined : utc(silencedUntil),
          }}
        />
        {!mayOperate && <p class="muted">To manage it, sign in with a token of the scope operate.</p>}
        {mayOperate && (
          <div class="actions">
            {CHOICES.filter((choice) => choice.isOffered(management)).map((choice) => (
              <button
                aria-expanded={choice === chosen}
                onClick={() => setChosen(choice === chosen ? undefined : choice)}
              >
                {choice.name}…
              </button>
            ))}
          </div>
        )}
        {chosen && <p>{chosen.meaning}</p>}
        {chosen && (
          <ActionForm
            key={chosen.name}
            label={chosen.name}
            button={chosen.name}
            work={(fields) => submit(chosen, fields)}
          >
            {chosen.field}
            <TextField label="Note" name="note" placeholder="Optional" />
          </ActionForm>
        )}
      </div>
    </Panel>
  );
}
