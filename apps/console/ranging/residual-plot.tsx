import type { VNode } from 'preact';
import type { Residuals } from '#contract';
import { satelliteName } from '#gps';
import { parseTime, SECOND } from '../time/format.js';
import { fractionOf, ticksOf } from '../timeline/period.js';

type Residual = Residuals['stations'][number]['residuals'][number];

const [LEFT, WIDTH, TOP, HEIGHT] = [58, 650, 10, 190];
/** A measurement counts for this long, so a longer gap breaks the line. */
const GAP = 120 * SECOND;

export function isOver({ metres, limit, counts }: Residual): boolean {
  return counts && Math.abs(metres) > limit;
}

/** The least of 1, 2 and 5 times a power of ten that holds a value. */
function ceilingOf(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((step) => step * power >= value) ?? 10);
}

/** One line for each station, over the band of the tolerance. What a station with a problem measured is left out. */
export function ResidualPlot({ residuals: { prn, stations, ...asked } }: { residuals: Residuals }): VNode {
  const period = { from: parseTime(asked.from), to: parseTime(asked.to) };
  const series = stations.map(({ residuals }) => residuals.filter(({ counts }) => counts));
  const all = series.flat().sort((a, b) => parseTime(a.time) - parseTime(b.time));
  const ceiling = ceilingOf(
    all.reduce((most, { metres, tolerance }) => Math.max(most, Math.abs(metres), tolerance * 1.2), 1),
  );
  const x = (time: number): number => LEFT + fractionOf(period, time) * WIDTH;
  const y = (metres: number): number => TOP + (HEIGHT / 2) * (1 - metres / ceiling);
  const line = (residuals: readonly Residual[], metresOf: (residual: Residual) => number): string =>
    residuals
      .map((residual, index) => {
        const time = parseTime(residual.time);
        const goesOn = index > 0 && time - parseTime(residuals[index - 1].time) <= GAP;
        return `${goesOn ? 'L' : 'M'}${x(time).toFixed(1)} ${y(metresOf(residual)).toFixed(1)}h0`;
      })
      .join('');
  const over = all.filter(isOver).length;
  const label = `Residuals of ${satelliteName(prn)}: ${over === 0 ? 'none' : over} of ${all.length} over tolerance`;
  return (
    <svg class="residual-plot" viewBox="0 0 730 222" role="img" aria-label={label}>
      {[-1, -0.5, 0, 0.5, 1].map((share) => (
        <>
          <path class="plot-line" d={`M${LEFT} ${y(ceiling * share)}h${WIDTH}`} />
          <text x={LEFT - 6} y={y(ceiling * share) + 4} text-anchor="end">
            {ceiling >= 10_000 ? `${(ceiling * share) / 1000} km` : `${ceiling * share} m`}
          </text>
        </>
      ))}
      {[-1, 1].map((sign) => (
        <path class="plot-tolerance" d={line(all, ({ tolerance }) => sign * tolerance)} />
      ))}
      {series.map((residuals, index) => (
        <path class={`plot-residuals series-${index}`} d={line(residuals, ({ metres }) => metres)}>
          <title>{stations[index].station}</title>
        </path>
      ))}
      {ticksOf(period, 7).map(({ time, label }) => (
        <text x={x(time)} y={TOP + HEIGHT + 16} text-anchor="middle">
          {label}
        </text>
      ))}
    </svg>
  );
}
