import type { VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { setParameters } from '../shell/route.js';
import { useDarkTheme } from '../shell/theme.js';
import { type Look, LOOK_NAMES } from '../status/look.js';
import { RANGING_LOOKS } from '../status/ranging-badge.js';
import { duration, SECOND, utcPeriod } from '../time/format.js';
import type { Evidence } from './bands.js';
import { Brush } from './brush.js';
import { holds, pan, zoom } from './period.js';
import type { History } from './use-history.js';
import { SPANS } from './use-period.js';

export function PeriodControls({ history, picked }: { history: History; picked: number | undefined }): VNode {
  const { period, span, move, step, pending } = history;
  const anchor = holds(period, picked) ? picked : (period.from + period.to) / 2;
  const moves = [
    ['Earlier', '‹', pan(period, -0.5)],
    ['Zoom out', '−', zoom(period, 3, anchor)],
    ['Zoom in', '+', zoom(period, 1 / 3, anchor)],
    ['Later', '›', pan(period, 0.5)],
  ] as const;
  return (
    <div class="toolbar chart-controls">
      <div class="segments" role="group" aria-label="Span">
        {[...SPANS.keys(), 'all'].map((name) => (
          <button
            aria-pressed={name === span}
            onClick={() => setParameters({ span: name, from: undefined, to: undefined })}
          >
            {name === 'all' ? 'All' : name.replace(/\d+/, '$& ')}
          </button>
        ))}
      </div>
      <div class="segments" role="group" aria-label="Move">
        {moves.map(([label, sign, moved]) => (
          <button class="sign" aria-label={label} title={label} onClick={() => move(moved)}>
            {sign}
          </button>
        ))}
      </div>
      <span class="muted">
        {utcPeriod(period.from, period.to)}
        {pending ? ' · loading…' : step > SECOND && ` · the worst of every ${duration(step)}`}
      </span>
    </div>
  );
}

const LOOKS: readonly Look[] = ['healthy', 'marginal', 'unhealthy', 'pre_operational', 'not_applicable', 'unknown'];

export function BandLegend({ ranging }: { ranging: boolean }): VNode {
  return (
    <ul class="legend" aria-label="Legend">
      {LOOKS.map((look) => (
        <Sample look={look} evidence="confirmed" name={LOOK_NAMES[look]} />
      ))}
      <Sample look="unhealthy" evidence="unconfirmed" name="Hollow: one station only" />
      <Sample look="unhealthy" evidence="archive" name="Hatched: archive" />
      <Sample look="healthy" evidence="confirmed" partial name="Faint: seen in part" />
      <Sample evidence="confirmed" name="NANU window" />
      {ranging &&
        Object.values(RANGING_LOOKS).map(([look, name]) => <Sample look={look} evidence="confirmed" name={name} />)}
    </ul>
  );
}

function Sample({
  look,
  evidence,
  name,
  partial = false,
}: {
  look?: Look;
  evidence: Evidence;
  name: string;
  partial?: boolean;
}): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => {
    const element = canvas.current as HTMLCanvasElement;
    const brush = new Brush(element);
    if (look) brush.band({ look, evidence, partial }, 0, 0, element.width, element.height);
    else brush.window(0, 0, element.width, element.height);
  }, [useDarkTheme()]);
  return (
    <li>
      <canvas ref={canvas} class={`sample ${look === 'unknown' ? 'is-blank' : ''}`} aria-hidden="true" />
      {name}
    </li>
  );
}
