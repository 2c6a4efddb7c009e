import type { VNode } from 'preact';
import type { Live } from './live.js';
import { setParameters } from './route.js';
import { isoTime, parseTime, utc } from '../time/format.js';
import { TimeField } from '../time/time-field.js';

/** Sets the `at` of the view. `moment` is undefined for now. */
export function MomentPicker({ live, moment }: { live: Live; moment: string | undefined }): VNode {
  const time = parseTime(moment === 'latest' ? live.now.latest : moment);
  return (
    <div class="toolbar">
      <TimeField
        label="Show at"
        value={Number.isNaN(time) ? undefined : time}
        clock={live.clock}
        onPick={(picked, day) =>
          setParameters(day ? { at: day, from: undefined, to: undefined, span: undefined } : { at: isoTime(picked) })
        }
      />
      <div class="segments">
        <button aria-pressed={moment === 'latest'} onClick={() => setParameters({ at: 'latest' })}>
          Latest data
        </button>
        <button
          aria-pressed={moment === undefined}
          onClick={() => setParameters({ at: live.recordingsOnly ? 'now' : undefined })}
        >
          Now
        </button>
      </div>
    </div>
  );
}

/** Keeps the past from being taken for the present. */
export function PastNote({ live, at }: { live: Live; at: string }): VNode {
  return (
    <p class="past-note">
      <strong>Not live.</strong> As it was at {utc(at)}.{live.recordingsOnly && ' Only recordings are loaded.'}
    </p>
  );
}
