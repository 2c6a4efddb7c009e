import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { fromUnixMs, isWholeDay, typedTime } from '#gps';
import { GPS_EPOCH, parseTime, plainTime } from './format.js';

interface Props {
  readonly label: string;
  readonly value: number | undefined;
  /** The server's time, from which `yesterday` and `-1h` count. */
  readonly clock: number;
  /** `day` is set if a whole day was typed, and `time` is then its start. */
  readonly onPick: (time: number, day: string | undefined) => void;
}

/** Plain text, because the browser's own picker speaks of local time and may drop the seconds. */
export function TimeField({ label, value, clock, onPick }: Props): VNode {
  const field = useRef<HTMLInputElement>(null);
  const text = value === undefined ? '' : plainTime(value);
  // A time that follows the present must not overwrite what is being typed.
  useLayoutEffect(() => {
    if (!field.current || field.current === document.activeElement) return;
    field.current.value = text;
    field.current.setCustomValidity('');
  }, [text]);

  const submit = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    const iso = typedTime(input.value, fromUnixMs(clock)) ?? '';
    const time = parseTime(iso);
    if (time >= GPS_EPOCH) return onPick(time, isWholeDay(iso) ? iso : undefined);
    if (input.value === '') return;
    input.setCustomValidity('Give a UTC time or day since 1980-01-06, such as 2026-04-18 22:00, 2026-108 or -1h.');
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
