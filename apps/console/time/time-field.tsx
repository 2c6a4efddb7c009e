import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { GPS_EPOCH, parseTime, plainTime } from './format.js';

interface Props {
  readonly label: string;
  readonly value: number | undefined;
  readonly onPick: (time: number) => void;
}

/** Plain text, because the browser's own picker speaks of local time and may drop the seconds. */
export function TimeField({ label, value, onPick }: Props): VNode {
  const field = useRef<HTMLInputElement>(null);
  const text = value === undefined ? '' : plainTime(value);
  // A time that follows the present must not overwrite what is being typed.
  useLayoutEffect(() => {
    if (!field.current || field.current === document.activeElement) return;
    field.current.value = text;
    field.current.setCustomValidity('');
  }, [text]);

  const submit = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    const time = parseTime(input.value);
    if (time >= GPS_EPOCH) return onPick(time);
    if (input.value === '') return;
    input.setCustomValidity('Give a UTC time since 1980-01-06, such as 2026-04-18 22:00:00.');
    input.reportValidity();
  };
  return (
    <label class="field">
      <span>{label} (UTC)</span>
      <input
        ref={field}
        class="time-field"
        placeholder="YYYY-MM-DD hh:mm:ss"
        spellcheck={false}
        onInput={({ currentTarget }) => currentTarget.setCustomValidity('')}
        onChange={submit}
      />
    </label>
  );
}
