import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { isoTime, plainTime } from '../time/format.js';
import { type Band, bandAt, describeBand, type Lane } from './bands.js';
import { watchGestures } from './gestures.js';
import { type Cursor, KEY_HELP, onKey } from './keys.js';
import { LEAST_FAULT_WIDTH, type Row, ROW_MARGIN } from './paint.js';
import { fractionOf, holds, type Period, ticksOf } from './period.js';
import { usePainting } from './use-painting.js';

export interface ChartRow extends Row {
  readonly before: ComponentChildren;
  readonly after: ComponentChildren;
}

interface Props {
  readonly kind: 'constellation' | 'satellite';
  readonly rows: readonly ChartRow[];
  /** Changes when the rows' lanes or windows do. The labels change far more often, and need no painting. */
  readonly content: unknown;
  readonly afterHeading: ComponentChildren;
  readonly period: Period;
  readonly known: Period;
  readonly picked: number | undefined;
  onMove(period: Period): void;
  onPick(lane: Lane, time: number, band: Band | undefined): void;
}

const PIXELS_PER_TICK = 95;
const LABEL_PIXELS = 45;

export function Chart(props: Props): VNode {
  const { kind, rows, content, period, known, picked } = props;
  const canvas = useRef<HTMLCanvasElement>(null);
  const paper = useRef<HTMLDivElement>(null);
  const [size, setSize] = useState({ width: 0, height: 0 });
  const [cursor, setCursor] = useState<Cursor & { byKey?: boolean }>();
  const helpId = useId();
  const lanes = rows.flatMap((row) => row.lanes);
  const perRow = rows[0].lanes.length;
  const ticks = ticksOf(period, size.width / PIXELS_PER_TICK);
  const reach = ((period.to - period.from) / size.width) * LEAST_FAULT_WIDTH;

  const laneAt = (y: number): number => {
    const place = Math.max(0, Math.min(rows.length - 0.001, (y / size.height) * rows.length));
    const within = Math.floor((((place % 1) - ROW_MARGIN) / (1 - 2 * ROW_MARGIN)) * perRow);
    return Math.floor(place) * perRow + Math.max(0, Math.min(perRow - 1, within));
  };
  const pick = ({ lane, time }: Cursor, within: number): void =>
    props.onPick(lanes[lane], time, bandAt(lanes[lane], time, within));
  const latest = useRef({ props, laneAt, pick, reach });
  latest.current = { props, laneAt, pick, reach };

  useLayoutEffect(() => {
    const element = paper.current as HTMLDivElement;
    const stop = new AbortController();
    const observer = new ResizeObserver(() => setSize({ width: element.clientWidth, height: element.clientHeight }));
    observer.observe(element);
    watchGestures(
      element,
      {
        period: () => latest.current.props.period,
        move: (moved) => latest.current.props.onMove(moved),
        tap: (time, y) => latest.current.pick({ lane: latest.current.laneAt(y), time }, latest.current.reach),
        hover: (place) => setCursor(place && { lane: latest.current.laneAt(place.y), time: place.time }),
      },
      stop.signal,
    );
    return () => {
      observer.disconnect();
      stop.abort();
    };
  }, []);
  usePainting(canvas, { rows, period, ticks, known }, [content, rows.length, size]);

  const mark = useRef<HTMLDivElement>(null);
  useEffect(() => void (cursor?.byKey && mark.current?.scrollIntoView({ block: 'nearest' })), [cursor]);
  const start = (): Cursor => ({ lane: 0, time: holds(period, picked) ? picked : (period.from + period.to) / 2 });
  const press = (event: KeyboardEvent): void => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const at = cursor && holds(period, cursor.time) ? cursor : { ...start(), lane: cursor?.lane ?? 0 };
    if (event.key === 'Enter' || event.key === ' ') pick(at, 0);
    else {
      const next = onKey(event, at, lanes, period, known.to);
      if (!next) return;
      setCursor({ ...next.cursor, byKey: true });
      if (next.period !== period) props.onMove(next.period);
    }
    event.preventDefault();
  };

  const left = (time: number): string => `${fractionOf(period, time) * 100}%`;
  const words = cursor && holds(period, cursor.time) ? describe(cursor) : undefined;
  function describe({ lane, time, byKey }: Cursor & { byKey?: boolean }): string[] {
    const windows = rows[Math.floor(lane / perRow)].windows.filter((window) => holds(window, time));
    const band = bandAt(lanes[lane], time, byKey ? 0 : reach);
    const said = holds(known, time) ? describeBand(lanes[lane], band, known.to) : [`${plainTime(time)} UTC`];
    return [...said, ...windows.map(({ label }) => label)];
  }
  const laneTop = (lane: number): number =>
    (Math.floor(lane / perRow) + ROW_MARGIN + ((lane % perRow) / perRow) * (1 - 2 * ROW_MARGIN)) / rows.length;

  return (
    <div class={`chart chart-${kind}`} style={{ '--lanes': perRow }}>
      <div class="chart-head" aria-hidden="true">
        <span class="chart-corner">UTC</span>
        <div class="chart-axis">
          {ticks
            .filter(({ time }) => (1 - fractionOf(period, time)) * size.width > LABEL_PIXELS)
            .map(({ time, label }) => (
              <span key={time} style={{ left: left(time) }}>
                {label}
              </span>
            ))}
        </div>
        <span class="chart-after">{props.afterHeading}</span>
      </div>
      <div
        class="chart-plot"
        role="application"
        aria-label={`Status bands from ${isoTime(period.from)} to ${isoTime(period.to)}`}
        aria-describedby={helpId}
        tabIndex={0}
        onKeyDown={press}
        onFocus={({ currentTarget }) =>
          currentTarget.matches(':focus-visible') && setCursor({ ...start(), byKey: true })
        }
        onBlur={() => setCursor(undefined)}
      >
        <div ref={paper} class="chart-paper">
          <canvas ref={canvas} />
        </div>
        {holds(period, picked) && <div class="chart-picked" style={{ left: left(picked) }} />}
        {cursor && words && (
          <div
            ref={mark}
            class="chart-cursor"
            style={{
              left: left(cursor.time),
              top: `${laneTop(cursor.lane) * 100}%`,
              height: `${((1 - 2 * ROW_MARGIN) / lanes.length) * 100}%`,
            }}
          >
            <div class={`tip ${fractionOf(period, cursor.time) > 0.5 ? 'to-left' : ''}`} aria-hidden="true">
              {words.map((line) => (
                <div>{line}</div>
              ))}
            </div>
          </div>
        )}
      </div>
      <div class="chart-before">
        {rows.map(({ before }) => (
          <div>{before}</div>
        ))}
      </div>
      <div class="chart-after">
        {rows.map(({ after }) => (
          <div>{after}</div>
        ))}
      </div>
      <p class="hidden" id={helpId}>
        {KEY_HELP}
      </p>
      <p class="hidden chart-readout" role="status">
        {cursor?.byKey && words?.join('. ')}
      </p>
    </div>
  );
}
