import type { VNode } from 'preact';
import type { Availability, ReportTable } from '#contract';
import { CARRIERS } from '#gps';
import { withQuery } from '../requests/client.js';
import { useAnswer } from '../requests/use-answer.js';
import type { Live } from '../shell/live.js';
import { Loaded, Panel } from '../shell/panel.js';
import { endParameter, type Parameters, setParameters } from '../shell/route.js';
import { DAY, isoTime, parseTime } from '../time/format.js';
import { TimeField } from '../time/time-field.js';
import { DataPeriods } from '../timeline/data-periods.js';
import { SPANS } from '../timeline/use-period.js';
import { CsvButton } from './csv-button.js';
import { HealthyChart } from './healthy-chart.js';
import { ConstellationFigures, Declared } from './overview.js';
import { ScorecardPanels } from './scorecard.js';
import { Outages, Satellites } from './tables.js';

export function ReportView({ live, parameters }: { live: Live; parameters: Parameters }): VNode {
  const { from, carrier = 'L1' } = parameters;
  const to = endParameter(parameters);
  // A report stays as it is while it is read. It loads again only when the connection comes back.
  const answer = useAnswer<Availability>(withQuery('v1/availability', { from, to }), live.failure);
  const [start, end] = [parseTime(from ?? answer.value?.from), parseTime(to ?? answer.value?.to)];
  const newest = parseTime((live.recordingsOnly && live.now.latest) || live.now.at);
  return (
    <>
      <div class="view-head">
        <h1>Availability report</h1>
        <div class="toolbar">
          <TimeField
            label="From"
            value={start || undefined}
            clock={live.clock}
            onPick={(time) => setParameters({ from: isoTime(time) })}
          />
          <TimeField
            label="To"
            value={end || undefined}
            clock={live.clock}
            onPick={(time, day) => setParameters({ to: isoTime(day ? time + DAY : time) })}
          />
          <div class="segments" role="group" aria-label="The last">
            {[...SPANS].slice(3).map(([name, length]) => (
              <button
                aria-pressed={end - start === length}
                onClick={() => setParameters({ from: isoTime(newest - length), to: isoTime(newest) })}
              >
                {name.replace(/\d+/, '$& ')}
              </button>
            ))}
          </div>
        </div>
      </div>
      <Loaded answer={answer}>
        {(report) => (
          <>
            <Panel title="Constellation" aside={<Csv report={report} table="constellation" />}>
              {report.satellites.length > 0 ? (
                <ConstellationFigures report={report} />
              ) : (
                <>
                  <p class="nothing">Nothing was observed in this period.</p>
                  <DataPeriods live={live} near={parseTime(report.from)} />
                </>
              )}
            </Panel>
            <Panel title="Healthy satellites" aside={<Csv report={report} table="healthy" />}>
              <div class="healthy-charts">
                {CARRIERS.map((carrier) => (
                  <HealthyChart report={report} carrier={carrier} />
                ))}
              </div>
            </Panel>
            <Panel title="Outages" aside={<Csv report={report} table="outages" />}>
              <Outages report={report} />
            </Panel>
            {report.declared.length > 0 && (
              <Panel title="Declared by notices" aside={<Csv report={report} table="declared" />}>
                <Declared report={report} />
              </Panel>
            )}
            <Panel
              title="Availability by satellite"
              aside={
                <>
                  <div class="segments" role="group" aria-label="Carrier">
                    {CARRIERS.map((name) => (
                      <button aria-pressed={name === carrier} onClick={() => setParameters({ carrier: name })}>
                        {name}
                      </button>
                    ))}
                  </div>
                  <Csv report={report} table="satellites" />
                </>
              }
            >
              <Satellites report={report} shown={carrier} />
            </Panel>
            <ScorecardPanels from={report.from} to={report.to} />
          </>
        )}
      </Loaded>
    </>
  );
}

function Csv({ report: { from, to }, table }: { report: Availability; table: ReportTable }): VNode {
  return <CsvButton route="v1/availability" name={table} query={{ from, to, table }} />;
}
