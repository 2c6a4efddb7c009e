import type { Availability, ReportedOutage, ReportTable } from '#contract';
import { satelliteName } from '#gps';
import { formatShare } from '#health';
import { formatTable } from '../terminal/table.js';
import { formatDuration, printable } from '../terminal/text.js';
import { outageName } from './intervals.js';
import { formatDeclared } from './notices.js';

type Row = Availability['satellites'][number];

const SECTIONS: Readonly<Record<ReportTable, (report: Availability) => string>> = {
  constellation: formatConstellation,
  declared: ({ declared }) => formatDeclared(declared, ({ seconds }) => whatWasSeen(seconds)),
  satellites: formatSatellites,
  outages: formatOutages,
  healthy: formatHealthy,
};

export function formatReport(report: Availability, tables: readonly ReportTable[]): string[] {
  const period = printable(`from ${report.from} to ${report.to}`);
  if (report.satellites.length === 0) return [`Nothing was observed ${period}.`, SECTIONS.declared(report)];
  return [`Availability ${period}`, ...tables.map((table) => SECTIONS[table](report))];
}

function formatConstellation({ constellation }: Availability): string {
  const figures = ['Satellites', 'Availability', 'Coverage', 'Outages', 'Time out'];
  const rows = constellation.map(({ carrier, satellites, availability, coverage, outages, outageSeconds }) => [
    ...[carrier, String(satellites), percent(availability), percent(coverage)],
    ...[String(outages), duration(outageSeconds)],
  ]);
  return formatTable(['Carrier', ...figures], rows, { alignRight: figures });
}

function whatWasSeen(seconds: Row['seconds']): string {
  const seen = (['unhealthy', 'marginal', 'healthy'] as const).filter((status) => seconds[status] > 0);
  return seen.map((status) => `${formatDuration(seconds[status])} ${status}`).join(', ') || 'not observed';
}

function formatSatellites({ satellites }: Availability): string {
  const figures = ['Availability', 'Coverage', 'Healthy', 'Marginal', 'Unhealthy', 'Unknown', 'Outages'];
  const observed = satellites.filter(({ coverage }) => coverage);
  const rows = observed.map((row) => [
    satelliteName(row.prn),
    row.carrier,
    percent(row.availability),
    percent(row.coverage),
    ...[row.seconds.healthy, row.seconds.marginal, row.seconds.unhealthy, row.seconds.unknown].map(duration),
    row.outages.length === 0 ? '-' : String(row.outages.length),
    notesOn(row),
  ]);
  const table = formatTable(['PRN', 'Carrier', ...figures, 'Not counted'], rows, { alignRight: figures });
  const hidden = satellites.length - observed.length;
  return hidden === 0 ? table : `${table}\nCarriers not shown, being unobserved or not applicable: ${hidden}.`;
}

function notesOn({ preOperationalSeconds, unconfirmedSeconds }: Row): string {
  return Object.entries({ 'pre-operational': preOperationalSeconds, unconfirmed: unconfirmedSeconds })
    .filter(([, seconds]) => seconds > 0)
    .map(([name, seconds]) => `${name} ${formatDuration(seconds)}`)
    .join(', ');
}

function formatOutages({ satellites, to: end }: Availability): string {
  const endOf = ({ to, ongoing }: ReportedOutage): string =>
    !ongoing ? to : to === end ? 'continues' : `${to} or later`;
  const table = (title: string, eventsOf: (row: Row) => ReportedOutage[]): string | undefined => {
    const rows = satellites.flatMap((row) =>
      eventsOf(row).map((event) => [
        ...[satelliteName(row.prn), row.carrier, event.from, endOf(event), formatDuration(event.seconds)],
        ...[outageName(event), event.causes.join(', ')],
      ]),
    );
    const headings = ['PRN', 'Carrier', 'From', 'To', 'Seen for', 'Notice', 'Causes'];
    return rows.length === 0 ? undefined : `${title}\n${formatTable(headings, rows, { alignRight: ['Seen for'] })}`;
  };
  const outages = table('Outages', (row) => row.outages) ?? 'No outages.';
  const alarms = table('Unconfirmed alarms', (row) => row.unconfirmedAlarms);
  return alarms === undefined ? outages : `${outages}\n\n${alarms}`;
}

/** One row for each step that differs from the step before. */
function formatHealthy({ healthy }: Availability): string {
  const carriers = [...new Set(healthy.map(({ carrier }) => carrier))];
  const steps = new Map<string, string[]>();
  for (const { from, min, max } of healthy) {
    steps.set(from, [...(steps.get(from) ?? []), min === max ? String(min) : `${min}-${max}`]);
  }
  const rows = [...steps]
    .filter(([, counts], index, all) => index === 0 || counts.join() !== all[index - 1][1].join())
    .map(([from, counts]) => [from, ...counts]);
  return `Healthy satellites\n${formatTable(['From', ...carriers], rows, { alignRight: carriers })}`;
}

function percent(fraction: number | null): string {
  return fraction === null ? '-' : formatShare(fraction);
}

function duration(seconds: number): string {
  return seconds === 0 ? '-' : formatDuration(seconds);
}
