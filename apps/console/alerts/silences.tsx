import type { VNode } from 'preact';
import type { AlertSilence } from '#contract';
import { satelliteName } from '#gps';
import { postJson, send } from '../requests/client.js';
import { useAction } from '../requests/use-action.js';
import { LengthField } from '../shell/forms.js';
import type { Live } from '../shell/live.js';
import { Failure } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { DAY, duration, HOUR, parseTime, SECOND, utc, utcPeriod } from '../time/format.js';

const LENGTHS = [HOUR, 4 * HOUR, 12 * HOUR, DAY, 7 * DAY];

/** Without `prn` it asks for the satellite. */
export function SilenceForm({ live, prn }: { live: Live; prn?: number }): VNode {
  const action = useAction();
  const submit = (event: Event & { currentTarget: HTMLFormElement }): void => {
    event.preventDefault();
    const form = event.currentTarget;
    const fields = new FormData(form);
    const body = {
      prn: prn ?? Number(fields.get('prn')),
      seconds: Number(fields.get('seconds')),
      note: fields.get('note'),
    };
    action.run(async () => {
      await postJson('v1/silences', body);
      form.reset();
      live.refresh();
    });
  };
  return (
    <form class="actions" aria-label={`Silence ${prn ? satelliteName(prn) : 'a satellite'}`} onSubmit={submit}>
      {prn === undefined && (
        <label class="field">
          <span>Satellite</span>
          <select name="prn" required>
            <option value="">Choose</option>
            {live.now.satellites.map((satellite) => (
              <option value={satellite.prn}>{satellite.name}</option>
            ))}
          </select>
        </label>
      )}
      <LengthField lengths={LENGTHS} />
      <label class="field grows">
        <span>Why</span>
        <input name="note" maxLength={2000} required />
      </label>
      <button>Silence</button>
      <Failure message={action.error} />
    </form>
  );
}

export function SilenceItem(props: { silence: AlertSilence; live: Live; mayOperate: boolean }): VNode {
  const { id, prn, from, until, note, by } = props.silence;
  // The page's clock is only within a second or so of the server's.
  const scheduled = parseTime(from) > props.live.clock + 5 * SECOND;
  const action = useAction();
  const end = (): void => action.run(() => send(`v1/silences/${id}`, { method: 'DELETE' }).then(props.live.refresh));
  return (
    <li>
      <div class="item-head">
        <a href={linkTo(`satellites/${prn}`)}>{satelliteName(prn)}</a>
        {props.mayOperate && <button onClick={end}>{scheduled ? 'Cancel' : 'End'} the silence</button>}
      </div>
      <p>{note}</p>
      <p class="muted">
        By {by},{' '}
        {scheduled
          ? `scheduled for ${utcPeriod(from, until)}`
          : `until ${utc(until)} (${duration(parseTime(until) - props.live.clock)} left)`}
      </p>
      <Failure message={action.error} />
    </li>
  );
}
