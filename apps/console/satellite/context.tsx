import type { VNode } from 'preact';
import type { AlmanacView, Satellite } from '#contract';
import { satelliteName } from '#gps';
import { Facts, Panel, Table } from '../shell/panel.js';
import { Badge } from '../status/badge.js';
import { sentenceCase, SIGNAL_NAMES } from '../status/labels.js';
import { duration, SECOND, utc, utcPeriod } from '../time/format.js';

// What explains a status and never changes one.

interface Props {
  readonly satellite: Satellite;
}

export function Advisories({ satellite: { advisories } }: Props): VNode {
  return (
    <Panel title="Advisories">
      {advisories.length === 0 && <p class="nothing">None in force.</p>}
      <ul class="items">
        {advisories.map(({ code, detail, from }) => (
          <li>
            <b>{sentenceCase(code)}</b>
            <p>{detail}</p>
            <p class="muted">Since {utc(from)}</p>
          </li>
        ))}
      </ul>
    </Panel>
  );
}

export function Notices({ satellite: { notices: chains } }: Props): VNode {
  return (
    <Panel title="Notices">
      {chains.length === 0 && <p class="nothing">No NANU in force, to come, or of the last 30 days.</p>}
      <ul class="items">
        {chains.map(({ number, state, from, to, scheduled, notices }) => (
          <li key={number}>
            <b>
              {sentenceCase(state)}
              {state !== 'information' && `, ${scheduled ? 'scheduled' : 'unscheduled'}`}
            </b>
            {from !== null && <p class="muted">{to === null ? `From ${utc(from)}` : utcPeriod(from, to)}</p>}
            {notices.map((notice) => (
              <details key={notice.number}>
                <summary>
                  NANU {notice.number} {notice.kind}
                </summary>
                <pre>{notice.text}</pre>
              </details>
            ))}
          </li>
        ))}
      </ul>
    </Panel>
  );
}

export function Configuration({ satellite: { configuration, position } }: Props): VNode {
  const degrees = (value: number, sides: string): string =>
    `${Math.abs(value).toFixed(1)}° ${sides[value < 0 ? 1 : 0]}`;
  return (
    <Panel title="Configuration">
      <div class="panel-body">
        {!configuration && <p class="muted">No code has been heard, so every signal is assumed to exist.</p>}
        <Facts
          facts={{
            Code: configuration?.code,
            Block: configuration?.block,
            Transmits: configuration?.signals.map((signal) => SIGNAL_NAMES[signal]).join(', '),
            Above: position ? `${degrees(position.latitude, 'NS')}, ${degrees(position.longitude, 'EW')}` : undefined,
          }}
        />
      </div>
    </Panel>
  );
}

export function Almanacs({ satellite: { almanacs } }: Props): VNode {
  const healthy = almanacs.filter((view) => view.healthy).length;
  return (
    <Panel title="Almanac views" aside={almanacs.length > 0 && `${healthy} of ${almanacs.length} say healthy`}>
      <Table
        label="Almanac views"
        columns={['From', 'Says', 'Bits', '>Age']}
        items={almanacs.toSorted((a, b) => Number(a.healthy) - Number(b.healthy))}
        empty="No almanac has spoken of it in the last week."
        pageSize={6}
      >
        {(view) => (
          <tr>
            <td>
              {view.transmitter !== null && satelliteName(view.transmitter)} {view.source}
            </td>
            <td>
              <Opinion view={view} />
            </td>
            <td>
              <code>
                {view.healthWord?.toString(2).padStart(6, '0') ?? view.carrierHealth?.toString(2).padStart(3, '0')}
              </code>
            </td>
            <td class="number">{duration(view.age * SECOND)}</td>
          </tr>
        )}
      </Table>
    </Panel>
  );
}

function Opinion({ view: { healthy, carrierHealth } }: { view: AlmanacView }): VNode {
  if (healthy === null) return <Badge look="not_applicable">Dummy page</Badge>;
  if (carrierHealth === 1) return <Badge look="pre_operational">L5 unhealthy</Badge>;
  return <Badge look={healthy ? 'healthy' : 'unhealthy'} />;
}
