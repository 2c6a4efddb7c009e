import type { VNode } from 'preact';
import type { Availability } from '#contract';
import { satelliteName } from '#gps';
import { Table } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { declaredName } from '../status/outage.js';
import { duration, plainTime, SECOND, timeNear } from '../time/format.js';
import { share } from './tables.js';

export function ConstellationFigures({ report }: { report: Availability }): VNode {
  return (
    <Table
      label="Constellation"
      columns={['Carrier', '>Availability', '>Coverage', '>Outages', '>Time out', '>Satellites']}
      items={report.constellation}
      empty=""
    >
      {({ carrier, availability, coverage, outages, outageSeconds, satellites }) => (
        <tr>
          <td>{carrier}</td>
          <td class={`number ${availability !== null && availability < 1 ? 'is-short' : ''}`}>{share(availability)}</td>
          <td class="number">{share(coverage)}</td>
          <td class="number">{outages}</td>
          <td class="number">{outageSeconds === 0 ? '–' : duration(outageSeconds * SECOND)}</td>
          <td class="number">{satellites}</td>
        </tr>
      )}
    </Table>
  );
}

export function Declared({ report }: { report: Availability }): VNode {
  return (
    <Table
      label="Declared outages"
      columns={['Satellite', 'From (UTC)', 'To (UTC)', 'Notice', 'Seen on L1']}
      items={report.declared.toReversed()}
      empty="No loaded notice declares one in this period."
      pageSize={10}
    >
      {({ prn, from, to, state, kind, nanu, seconds }) => (
        <tr>
          <td>
            <a href={linkTo('notices', { prn })}>{satelliteName(prn)}</a>
          </td>
          <td>{plainTime(from)}</td>
          <td>{to === null ? 'further notice' : timeNear(to, from)}</td>
          <td>{declaredName({ state, kind, nanu })}</td>
          <td>
            {(['unhealthy', 'marginal', 'healthy'] as const)
              .filter((status) => seconds[status] > 0)
              .map((status) => `${duration(seconds[status] * SECOND)} ${status}`)
              .join(', ') || 'Not observed'}
          </td>
        </tr>
      )}
    </Table>
  );
}
