import type { ComponentChildren, VNode } from 'preact';
import { dayAfter, fromUnixMs, isWholeDay, typedTime } from '#gps';
import { useAction } from '../requests/use-action.js';
import { Failure } from './panel.js';
import { duration, SECOND } from '../time/format.js';

interface FormProps {
  readonly label: string;
  readonly button: string;
  /** Gets each field's trimmed text by name. The form is cleared once it succeeds. */
  readonly work: (fields: Record<string, string>) => Promise<unknown>;
  readonly children: ComponentChildren;
}

export function ActionForm({ label, button, work, children }: FormProps): VNode {
  const action = useAction();
  const submit = (event: Event & { currentTarget: HTMLFormElement }): void => {
    event.preventDefault();
    const form = event.currentTarget;
    const fields = Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value).trim()]));
    action.run(() => work(fields).then(() => form.reset()));
  };
  return (
    <form class="actions" aria-label={label} onSubmit={submit}>
      {children}
      <button>{action.busy ? 'Working…' : button}</button>
      <Failure message={action.error} />
    </form>
  );
}

export function ActionButton({ work, children }: { work: () => Promise<unknown>; children: string }): VNode {
  const action = useAction();
  return (
    <>
      <button onClick={() => action.run(work)}>{action.busy ? 'Working…' : children}</button>
      <Failure message={action.error} />
    </>
  );
}

export function TextField(props: { label: string; name: string; placeholder?: string; required?: boolean }): VNode {
  const { label, ...input } = props;
  return (
    <label class="field grows">
      <span>{label}</span>
      <input {...input} maxLength={2000} />
    </label>
  );
}

/** The time in a field, or undefined if it is blank. As the end of a period, a day is included. */
export function typedIn(text: string, clock: number, edge: 'start' | 'end' = 'start'): string | undefined {
  if (text === '') return undefined;
  const iso = typedTime(text, fromUnixMs(clock));
  if (iso === undefined) throw new Error(`"${text}" is no time. Give one such as 2026-04-18 22:00, 2026-108 or -1h.`);
  return edge === 'end' && isWholeDay(iso) ? dayAfter(iso) : iso;
}

/** Gives `seconds`. The lengths are in milliseconds. */
export function LengthField({ lengths }: { lengths: readonly number[] }): VNode {
  return (
    <label class="field">
      <span>For</span>
      <select name="seconds">
        {lengths.map((length) => (
          <option value={length / SECOND}>{duration(length)}</option>
        ))}
      </select>
    </label>
  );
}
