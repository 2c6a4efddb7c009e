import type { VNode } from 'preact';
import type { Availability } from '#contract';
import { satelliteName } from '#gps';
import { formatShare } from '#health';
import { Table } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { reasonNames } from '../status/look.js';
import { outageName } from '../status/outage.js';
import { duration, isoTime, parseTime, plainTime, SECOND, timeNear } from '../time/format.js';

export function share(fraction: number | null): string {
  return fraction === null ? '–' : formatShare(fraction);
}

export function Outages({ report }: { report: Availability }): VNode {
  const outages = report.satellites
    .flatMap(({ prn, carrier, outages: confirmed, unconfirmedAlarms }) => [
      ...confirmed.map((outage) => ({ ...outage, prn, carrier, kindName: outageName(outage) })),
      ...unconfirmedAlarms.map((alarm) => ({ ...alarm, prn, carrier, kindName: 'Unconfirmed alarm, counted apart' })),
    ])
    .sort((a, b) => b.from.localeCompare(a.from));
  return (
    <Table
      label="Outages"
      columns={['Satellite', 'From (UTC)', 'To (UTC)', '>Seen for', 'Cause', 'Notice']}
      items={outages}
      empty="None in the time observed."
      pageSize={10}
    >
      {({ prn, carrier, from, to, seconds, causes, kindName, ongoing }) => {
        const margin = seconds * SECOND;
        const around = { from: isoTime(parseTime(from) - margin), to: isoTime(parseTime(to) + margin) };
        return (
          <tr>
            <td>
              <a href={linkTo(`satellites/${prn}`, { carrier, at: from, ...around })}>
                {satelliteName(prn)} {carrier}
              </a>
            </td>
            <td>{plainTime(from)}</td>
            <td>{ongoing && to === report.to ? 'continues' : `${timeNear(to, from)}${ongoing ? ' or later' : ''}`}</td>
            <td class="number">{duration(margin)}</td>
            <td class="prose">{reasonNames(causes.map((code) => ({ code })))}</td>
            <td>{kindName}</td>
          </tr>
        );
      }}
    </Table>
  );
}

const TIMES = ['Healthy', 'Marginal', 'Outage', 'Unconfirmed', 'Pre-operational', 'Unknown'];

export function Satellites({
  report: { from, to, satellites },
  shown,
}: {
  report: Availability;
  shown: string;
}): VNode {
  return (
    <>
      <p class="nothing">
        Availability is the healthy share of the time observed, leaving out pre-operational L5 and unconfirmed alarms.
        Coverage is the share of the period that was observed.
      </p>
      <Table
        label="Availability"
        columns={['Satellite', '>Availability', '>Coverage', ...TIMES.map((name) => `>${name}`)]}
        items={satellites.filter(({ carrier, coverage }) => carrier === shown && coverage !== null && coverage > 0)}
        empty="This carrier was not observed in the period."
        pageSize={100}
      >
        {({ prn, carrier, availability, coverage, seconds, preOperationalSeconds, unconfirmedSeconds }) => {
          const outage = seconds.unhealthy - preOperationalSeconds - unconfirmedSeconds;
          const times = [
            seconds.healthy,
            seconds.marginal,
            outage,
            unconfirmedSeconds,
            preOperationalSeconds,
            seconds.unknown,
          ];
          return (
            <tr>
              <td>
                <a href={linkTo(`satellites/${prn}`, { carrier, from, to })}>
                  {satelliteName(prn)} {carrier}
                </a>
              </td>
              <td class={`number ${availability !== null && availability < 1 ? 'is-short' : ''}`}>
                {share(availability)}
              </td>
              <td class="number">{share(coverage)}</td>
              {times.map((time) => (
                <td class={`number ${time === 0 ? 'muted' : ''}`}>{time === 0 ? '–' : duration(time * SECOND)}</td>
              ))}
            </tr>
          );
        }}
      </Table>
    </>
  );
}
