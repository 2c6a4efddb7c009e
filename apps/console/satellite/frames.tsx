import type { VNode } from 'preact';
import type { FrameCopy, SubjectDetail } from '#contract';
import type { BitRange } from '#gps';
import { getAllPages } from '../requests/client.js';
import { useAnswer } from '../requests/use-answer.js';
import { Facts, Loaded } from '../shell/panel.js';
import { count, SIGNAL_NAMES } from '../status/labels.js';
import { utc } from '../time/format.js';
import { bitRows, describeMark } from './bit-rows.js';

const OUTCOME_NAMES: Readonly<Record<FrameCopy['outcome'], string>> = {
  accepted: 'accepted',
  outvoted: 'outvoted',
  failed: 'fails its check',
  failed_locally: 'damaged locally',
  wrong_prn: 'wrong PRN',
  wrong_time: 'wrong time',
};

export function DecidingFrames({ route, marks }: { route: string; marks: SubjectDetail['decidedBy'] }): VNode {
  const answer = useAnswer(route.replace(/^\//, ''), 0, getAllPages<FrameCopy>);
  const slots = [...new Map(marks.map((mark) => [`${mark.time} ${mark.signal}`, mark])).values()];
  return (
    <div>
      <h3>Deciding frames</h3>
      <Loaded answer={answer}>
        {(frames) => (
          <div class="frames">
            {slots.map((slot) => {
              const inSlot = ({ signal, time }: { signal: string; time: string }): boolean =>
                signal === slot.signal && time === slot.time;
              const copies = frames.filter(inSlot);
              const judged =
                copies.find(({ outcome, excluded }) => outcome === 'accepted' && !excluded) ?? copies.at(0);
              if (!judged) return <p class="muted">The frame of {utc(slot.time)} is no longer stored.</p>;
              const others = copies.filter((copy) => copy !== judged);
              return (
                <Frame
                  frame={judged}
                  others={others}
                  alone={slots.length === 1}
                  marks={marks.filter(inSlot).flatMap(({ bits }) => bits)}
                />
              );
            })}
          </div>
        )}
      </Loaded>
    </div>
  );
}

interface FrameProps {
  readonly frame: FrameCopy;
  /** The other copies of its slot. */
  readonly others: readonly FrameCopy[];
  readonly marks: readonly BitRange[];
  /** The only deciding frame, so there is room for its fields. */
  readonly alone: boolean;
}

function Frame({ frame, others, marks, alone }: FrameProps): VNode {
  const rows = bitRows(frame, marks);
  const marked = [...new Set(marks.map((mark) => describeMark(frame, mark)))].join('; ');
  const fields = Object.entries(frame.decoded).map(([name, value]) => [name, fieldText(value)]);
  return (
    <figure class="frame">
      <figcaption>
        <b>
          {SIGNAL_NAMES[frame.signal]} {kindOf(frame)}
        </b>
        <span class="muted" title={`GPS week ${frame.week}, second ${frame.tow}`}>
          {utc(frame.time)}
        </span>
      </figcaption>
      <div class="bits" role="img" aria-label={`${frame.length} bits as transmitted. ${marked}`}>
        {rows.map(({ first, runs, inverted }) => (
          <div>
            <span class="bit-number">{first}</span>
            {runs.map((run) => (run.marked ? <mark>{run.bits}</mark> : run.bits))}
            {inverted && <span class="muted"> *</span>}
          </div>
        ))}
      </div>
      {marked && <p class="marked-bits">{marked}</p>}
      {rows.some(({ inverted }) => inverted) && <p class="muted">* This word's data bits are sent inverted.</p>}
      <details>
        <summary>
          From {count(frame.stations.length, 'station')}, {OUTCOME_NAMES[frame.outcome]}
          {others.length > 0 && `; ${count(others.length, 'other copy', 'other copies')}`}
        </summary>
        {[frame, ...others].map(({ stations, outcome, excluded, hex }) => (
          <p>
            {stations.join(', ')} ({excluded ? 'retracted or quarantined' : OUTCOME_NAMES[outcome]}){' '}
            <code class="hex">{hex}</code>
          </p>
        ))}
      </details>
      <details class="decoded" open={alone}>
        <summary>Decoded fields</summary>
        <Facts facts={Object.fromEntries(fields)} />
      </details>
    </figure>
  );
}

function kindOf({ signal, decoded: { messageType, subframe } }: FrameCopy): string {
  if (typeof messageType === 'number') return `message type ${messageType}`;
  if (typeof subframe === 'number') return `subframe ${subframe}`;
  return { L1CA: 'subframe', L1C: 'frame', L2C: 'message', L5: 'message' }[signal];
}

function fieldText(value: unknown): string {
  if (typeof value === 'number') return String(Number(value.toPrecision(10)));
  return typeof value === 'string' ? value : JSON.stringify(value);
}
