import type { Availability, ReportedOutage, ReportTable } from '#contract';
import { satelliteName } from '#gps';
import { formatTable } from '../terminal/table.js';
import { formatDuration, printable } from '../terminal/text.js';

type Row = Availability['satellites'][number];

const SECTIONS: Readonly<Record<ReportTable, (report: Availability) => string>> = {
  satellites: formatSatellites,
  outages: formatOutages,
  healthy: formatHealthy,
};

export function formatReport(report: Availability, tables: readonly ReportTable[]): string {
  const period = printable(`from ${report.from} to ${report.to}`);
  if (report.satellites.length === 0) return `Nothing was observed ${period}.`;
  return [`Availability ${period}`, ...tables.map((table) => SECTIONS[table](report))].join('\n\n');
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

function formatOutages({ satellites }: Availability): string {
  const table = (title: string, eventsOf: (row: Row) => ReportedOutage[]): string | undefined => {
    const rows = satellites.flatMap((row) =>
      eventsOf(row).map(({ from, to, seconds, kind, nanu, causes }) => [
        ...[satelliteName(row.prn), row.carrier, from, to, formatDuration(seconds)],
        ...[nanu === null ? kind : `${kind} (NANU ${nanu})`, causes.join(', ')],
      ]),
    );
    const headings = ['PRN', 'Carrier', 'From', 'To', 'Duration', 'Notice', 'Causes'];
    return rows.length === 0 ? undefined : `${title}\n${formatTable(headings, rows, { alignRight: ['Duration'] })}`;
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

/** Rounded down, so that only a faultless period reads 100%. */
function percent(fraction: number | null): string {
  return fraction === null ? '-' : `${(Math.floor(fraction * 100_000 + 1e-6) / 1000).toFixed(3)}%`;
}

function duration(seconds: number): string {
  return seconds === 0 ? '-' : formatDuration(seconds);
}
