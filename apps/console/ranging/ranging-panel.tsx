import type { VNode } from 'preact';
import type { RangingPage, Residuals, Satellite } from '#contract';
import { withQuery } from '../requests/client.js';
import { useAnswer, useBeat } from '../requests/use-answer.js';
import { Failure, Panel } from '../shell/panel.js';
import { isoTime, MINUTE, SECOND } from '../time/format.js';
import type { History } from '../timeline/use-history.js';
import { AlarmTable } from '../timeline/range-alarms.js';
import { RangingBadge } from '../status/ranging-badge.js';
import { isOver, ResidualPlot } from './residual-plot.js';

interface Props {
  readonly satellite: Satellite;
  readonly history: History;
  /** Undefined for now. */
  readonly picked: number | undefined;
}

/** One epoch. */
const REFRESH_MS = 6 * SECOND;

/** The state, the residuals around the moment shown, and the alarms of the period. Nothing where no range was measured. */
export function RangingPanel({ satellite: { prn, ranging }, history, picked }: Props): VNode | null {
  const beat = useBeat(REFRESH_MS);
  const around = picked === undefined ? {} : { from: isoTime(picked - 20 * MINUTE), to: isoTime(picked + 10 * MINUTE) };
  const revision = picked === undefined ? `${beat} ${ranging.state}` : 0;
  const plotted = useAnswer<Residuals>(withQuery(`v1/satellites/${prn}/residuals`, around), revision);
  const alarms = useAnswer<RangingPage>(
    withQuery('v1/ranging', { prn, state: 'alarming', ...history.query }),
    revision,
  );
  const residuals = plotted.pending ? undefined : plotted.value;
  const items = alarms.value?.items.filter((item) => item.prn === prn) ?? [];
  if (ranging.state === 'not_monitored' && !residuals?.measuring && items.length === 0) return null;
  return (
    <Panel title="Ranging" aside={<RangingBadge state={ranging.state} />}>
      <Failure message={(plotted.error ?? alarms.error)?.message} />
      {residuals?.measuring ? (
        <Stations residuals={residuals} />
      ) : (
        <p class="nothing">{plotted.pending ? 'Loading…' : 'No pseudoranges are kept for this time.'}</p>
      )}
      <AlarmTable items={items} history={history} />
    </Panel>
  );
}

function Stations({ residuals }: { residuals: Residuals }): VNode {
  const { stations, measuring } = residuals;
  return (
    <figure class="residuals">
      <ResidualPlot residuals={residuals} />
      <ul class="legend" aria-label="Stations in the plot">
        <li>
          <span class="series-key is-tolerance" />
          Tolerance
        </li>
        {stations.map(({ station, residuals: own }, index) => (
          <li key={station}>
            <span class={`series-key series-${index}`} />
            {station}
            {own.some(isOver) && ' (over)'}
            {own.some(({ counts }) => !counts) && ' (its ranges disagree)'}
          </li>
        ))}
        {measuring > stations.length && <li class="muted">and {measuring - stations.length} more</li>}
      </ul>
    </figure>
  );
}
