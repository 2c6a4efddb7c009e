import type { Availability, ReportTable } from '#contract';
import { STATUSES } from '#health';
import { toCsv } from '../csv.js';

export function reportCsv(report: Availability, table: ReportTable): string {
  const writers = {
    satellites: satellitesCsv,
    outages: outagesCsv,
    healthy: healthyCsv,
    constellation: constellationCsv,
    declared: declaredCsv,
  };
  return writers[table](report);
}

function constellationCsv({ from, to, constellation }: Availability): string {
  const rows = constellation.map((row) => [
    row.carrier,
    from,
    to,
    row.satellites,
    row.availability,
    row.coverage,
    row.outages,
    row.outageSeconds,
  ]);
  return toCsv(['carrier', 'from', 'to', 'satellites', 'availability', 'coverage', 'outages', 'outage_seconds'], rows);
}

function declaredCsv({ declared }: Availability): string {
  const header = [
    'prn',
    'svn',
    'from',
    'to',
    'state',
    'kind',
    'nanu',
    ...STATUSES.map((status) => `${status}_seconds`),
  ];
  const rows = declared.map(({ prn, svn, from, to, state, kind, nanu, seconds }) => [
    ...[prn, svn, from, to, state, kind, nanu],
    ...STATUSES.map((status) => seconds[status]),
  ]);
  return toCsv(header, rows);
}

function satellitesCsv({ from, to, satellites }: Availability): string {
  const header = [
    ...['prn', 'carrier', 'from', 'to', 'availability', 'coverage'],
    ...STATUSES.map((status) => `${status}_seconds`),
    ...['pre_operational_seconds', 'unconfirmed_seconds', 'outages', 'unconfirmed_alarms'],
  ];
  const rows = satellites.map((row) => [
    ...[row.prn, row.carrier, from, to, row.availability, row.coverage],
    ...STATUSES.map((status) => row.seconds[status]),
    ...[row.preOperationalSeconds, row.unconfirmedSeconds, row.outages.length, row.unconfirmedAlarms.length],
  ]);
  return toCsv(header, rows);
}

function outagesCsv({ satellites }: Availability): string {
  const rows = satellites.flatMap(({ prn, carrier, outages, unconfirmedAlarms }) =>
    Object.entries({ outage: outages, unconfirmed_alarm: unconfirmedAlarms }).flatMap(([event, periods]) =>
      periods.map(({ from, to, seconds, kind, nanu, confirmed, causes }) => [
        ...[prn, carrier, event, from, to, seconds],
        ...[kind, nanu, confirmed, causes.join(' ')],
      ]),
    ),
  );
  const header = ['prn', 'carrier', 'event', 'from', 'to', 'seconds', 'kind', 'nanu', 'confirmed', 'causes'];
  return toCsv(header, rows);
}

function healthyCsv({ healthy }: Availability): string {
  const rows = healthy.map(({ carrier, from, to, min, max }) => [carrier, from, to, min, max]);
  return toCsv(['carrier', 'from', 'to', 'min', 'max'], rows);
}
