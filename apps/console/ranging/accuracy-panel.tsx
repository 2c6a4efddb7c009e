import type { VNode } from 'preact';
import type { AccuracyView } from '#contract';
import { satelliteName } from '#gps';
import { download, withQuery } from '../requests/client.js';
import { useAction } from '../requests/use-action.js';
import { useAnswer } from '../requests/use-answer.js';
import { Failure, Panel, Table } from '../shell/panel.js';
import { count } from '../status/labels.js';

const OUTCOMES = { within: 'Within', exceeded: 'Exceeded', not_shown: 'Too little data' };

function metres(value: number | null): string {
  return value === null ? '' : `${value.toFixed(2)} m`;
}

/** Nothing where the period has no precise orbits. */
export function AccuracyPanel({ from, to }: { from: string; to: string }): VNode | null {
  const { value, error, pending } = useAnswer<AccuracyView>(withQuery('v1/accuracy', { from, to }));
  const action = useAction();
  if (pending || (!error && !value?.samples)) return null;
  const csv = (): Promise<void> =>
    download(withQuery('v1/accuracy', { from, to, format: 'csv' }), `navhealth-accuracy-${from.slice(0, 10)}.csv`);
  const aside = value && <button onClick={() => action.run(csv)}>Download CSV</button>;
  return (
    <Panel title="Range error against precise orbits" aside={aside}>
      <Failure message={error?.message ?? action.error} />
      {value && <Figures accuracy={value} />}
    </Panel>
  );
}

function Figures({ accuracy }: { accuracy: AccuracyView }): VNode {
  const { rms, satelliteHours, compared, coarse, scorecard, satellites } = accuracy;
  const largest = Math.max(...satellites.map((satellite) => satellite.rms ?? 0));
  return (
    <>
      <p class="accuracy-note">
        <b>{metres(rms)} RMS</b> over {count(Math.round(satelliteHours), 'satellite-hour')}. {compared}
        {coarse && ' The figures are coarse: import the ANTEX file of the model that the SP3 header names.'}
      </p>
      <Table
        label="The SPS Performance Standard"
        columns={['Table', 'Promise', '>Limit', '>Measured', 'Outcome']}
        items={scorecard}
        empty=""
      >
        {({ table, promise, limit, measured, outcome }) => (
          <tr key={promise}>
            <td>{table}</td>
            <td class="prose">{promise}</td>
            <td class="number">{limit}</td>
            <td class="number">{measured === null ? '' : Number(measured.toPrecision(3))}</td>
            <td>{OUTCOMES[outcome]}</td>
          </tr>
        )}
      </Table>
      <Table
        label="Range error by satellite"
        columns={['Satellite', 'Block', '>RMS', '>95%', '>Worst user', '>Over tolerance', '>No reference']}
        items={satellites}
        empty=""
      >
        {(satellite) => (
          <tr key={satellite.prn}>
            <td>{satelliteName(satellite.prn)}</td>
            <td>{satellite.block}</td>
            <td class="number">
              <meter aria-hidden="true" max={largest} value={satellite.rms ?? 0} /> {metres(satellite.rms)}
            </td>
            <td class="number">{metres(satellite.p95)}</td>
            <td class="number">{metres(satellite.worst)}</td>
            <td class="number">{satellite.overTolerance}</td>
            <td class="number">{satellite.noReference}</td>
          </tr>
        )}
      </Table>
    </>
  );
}
