import type { VNode } from 'preact';
import type { DataSet, Satellite, SetAside } from '#contract';
import { postJson, send } from '../requests/client.js';
import { useAction } from '../requests/use-action.js';
import { LengthField } from '../shell/forms.js';
import type { Live } from '../shell/live.js';
import { Facts, Failure, Panel } from '../shell/panel.js';
import { LOOK_NAMES } from '../status/look.js';
import { stateOf, type Subject } from '../status/subjects.js';
import { usableText } from '../status/usability.js';
import { DAY, duration, HOUR, SECOND, utc } from '../time/format.js';

const LENGTHS = [HOUR, 4 * HOUR, DAY, 7 * DAY, 30 * DAY];
const EXTENDED_OPERATIONS = { short_term: 'Short-term', long_term: 'Long-term' };

interface Props {
  readonly satellite: Satellite;
  readonly subject: Subject;
  readonly live: Live;
  /** The caller may set it aside, and the page shows now. */
  readonly mayOperate: boolean;
}

export function Usability({ satellite, subject, live, mayOperate }: Props): VNode {
  const state = stateOf(satellite, subject);
  const { carrier } = subject.query;
  const { prn, name, setAside } = satellite;
  return (
    <Panel title={`May ${name} ${subject.name} be used?`}>
      <div class="panel-body">
        <p>
          <b>{usableText(state)}.</b>
        </p>
        <Facts
          facts={{
            Sites: state.sites,
            'Worst signal': carrier && LOOK_NAMES[satellite.carriers[carrier].worst],
            ...(state.dataSet && factsOf(state.dataSet)),
          }}
        />
        {setAside && <SetAsideNote setAside={setAside} live={live} mayLift={mayOperate} />}
        {!setAside && mayOperate && <SetAsideForm prn={prn} name={name} live={live} />}
      </div>
    </Panel>
  );
}

function factsOf(set: DataSet): Record<string, string | undefined> {
  return {
    'Issue of data': set.issue?.toString(),
    toe: `${utc(set.toe.time)} (${set.toe.tow})`,
    top: set.top ? `${utc(set.top.time)} (${set.top.tow})` : undefined,
    'End of fit': utc(set.fitEnd),
    'Age of its oldest part': duration(set.age * SECOND),
    URA: set.ura === null ? undefined : `${set.ura} m`,
    IAURA: set.iaura === null ? undefined : `${set.iaura} m`,
    'Integrity status flag': set.integrityStatus === null ? undefined : set.integrityStatus ? 'Set' : 'Clear',
    'Extended operations': set.extendedOperations ? EXTENDED_OPERATIONS[set.extendedOperations] : undefined,
  };
}

function SetAsideNote({ setAside, live, mayLift }: { setAside: SetAside; live: Live; mayLift: boolean }): VNode {
  const action = useAction();
  const { id, by, until, note } = setAside;
  const lift = (): void => action.run(() => send(`v1/set-asides/${id}`, { method: 'DELETE' }).then(live.refresh));
  return (
    <div class="actions">
      <p class="grows">
        Set aside by {by} until {utc(until)}: {note}
      </p>
      {mayLift && <button onClick={lift}>Lift</button>}
      <Failure message={action.error} />
    </div>
  );
}

function SetAsideForm({ prn, name, live }: { prn: number; name: string; live: Live }): VNode {
  const action = useAction();
  const submit = (event: Event & { currentTarget: HTMLFormElement }): void => {
    event.preventDefault();
    const fields = new FormData(event.currentTarget);
    const body = { prn, seconds: Number(fields.get('seconds')), note: fields.get('note') };
    action.run(() => postJson('v1/set-asides', body).then(live.refresh));
  };
  return (
    <form class="actions" aria-label={`Set ${name} aside`} onSubmit={submit}>
      <LengthField lengths={LENGTHS} />
      <label class="field grows">
        <span>Why</span>
        <input name="note" maxLength={2000} required />
      </label>
      <button>Set aside</button>
      <Failure message={action.error} />
    </form>
  );
}
