import type { VNode } from 'preact';
import type { Availability } from '#contract';
import type { Carrier } from '#gps';
import { parseTime } from '../time/format.js';
import { fractionOf, ticksOf } from '../timeline/period.js';

const [LEFT, WIDTH, TOP, HEIGHT] = [26, 390, 8, 104];

export function HealthyChart({ report, carrier }: { report: Availability; carrier: Carrier }): VNode {
  const period = { from: parseTime(report.from), to: parseTime(report.to) };
  const steps = report.healthy.filter((step) => step.carrier === carrier);
  const ceiling = Math.ceil(report.healthy.reduce((most, { max }) => Math.max(most, max), 1) / 8) * 8;
  const x = (time: number): number => LEFT + fractionOf(period, time) * WIDTH;
  const y = (number: number): number => TOP + HEIGHT * (1 - number / ceiling);
  const outline = (bound: 'min' | 'max'): string =>
    steps.map((step) => `V${y(step[bound]).toFixed(1)}H${x(parseTime(step.to)).toFixed(1)}`).join('');
  const area = (bound: 'min' | 'max'): string => `M${LEFT} ${y(0)}${outline(bound)}V${y(0)}z`;
  const [fewest, most] = [Math.min(...steps.map(({ min }) => min)), Math.max(...steps.map(({ max }) => max))];
  const range = steps.length === 0 || most === 0 ? 'none seen healthy' : `${fewest} to ${most} seen healthy at once`;
  return (
    <figure>
      <figcaption>
        <b>{carrier}</b> <span class="muted">{range}</span>
      </figcaption>
      <svg viewBox="0 0 440 134" role="img" aria-label={`${carrier}: ${range}`}>
        {[0, 0.5, 1].map((share) => (
          <>
            <path class="plot-line" d={`M${LEFT} ${y(ceiling * share)}h${WIDTH}`} />
            <text x={LEFT - 6} y={y(ceiling * share) + 4} text-anchor="end">
              {ceiling * share}
            </text>
          </>
        ))}
        <path class="plot-most" d={area('max')} />
        <path class="plot-fewest" d={area('min')} />
        {ticksOf(period, 6).map(({ time, label }) => (
          <text x={x(time)} y={TOP + HEIGHT + 16} text-anchor="middle">
            {label}
          </text>
        ))}
      </svg>
    </figure>
  );
}
