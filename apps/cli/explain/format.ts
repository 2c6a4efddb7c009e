import { type BitRange, CARRIER_OF, satelliteName } from '#gps';
import type { BitReading, Explanation, Reason, StatedVerdict, Step, StepResult } from '#health';
import { printable } from '../terminal/text.js';

const MAX_STATIONS_NAMED = 5;

const ANSWERS: Readonly<Record<StepResult, string>> = {
  passed: 'yes',
  failed: 'NO',
  noted: 'see the note',
  outranked: 'moot: an earlier step decides',
  not_judged: 'not judged',
};

export function formatExplanation(explanation: Explanation): string {
  const { prn, signal, at, verdict, carrierVerdict, steps, decidingFrames } = explanation;
  const lines = [
    `${satelliteName(prn)} ${signal} at ${at} is ${summary(verdict)}`,
    ...(verdict.status === 'unknown' ? verdict.reasons.map(formatReason) : []),
    '',
    'The user protocol (IS-GPS-200 6.4.6.1)',
    ...steps.flatMap(formatStep),
    ...(decidingFrames.length > 0 ? ['', 'The frames that began this verdict'] : []),
    ...decidingFrames.flatMap(({ time, message, stations, hex, marked }) => [
      `  ${time}  ${message}, from ${listStations(stations)}`,
      `    ${hex}`,
      ...marked.map(({ ranges, binary }) => `    ${formatRanges(ranges)}: ${binary}`),
    ]),
    '',
    `Carrier ${CARRIER_OF[signal]} is ${summary(carrierVerdict)}`,
    ...carrierVerdict.reasons.map(formatReason),
  ];
  return lines.map(printable).join('\n');
}

function summary({ status, basis, from, stations = [] }: StatedVerdict): string {
  const backing = stations.length > 0 ? `, ${listStations(stations)}` : '';
  return `${status.toUpperCase()}${from ? ` since ${from} (${basis}${backing})` : ''}`;
}

function listStations(stations: readonly string[]): string {
  return stations.length > MAX_STATIONS_NAMED ? `${stations.length} stations` : stations.join(', ');
}

function formatReason({ code, clause, detail }: Reason): string {
  return `     ${code} (${clause}): ${detail}`;
}

function formatStep({ question, result, reasons, notes, readings }: Step, index: number): string[] {
  const rows = readings.map(readingCells);
  const width = (column: number): number => Math.max(...rows.map((row) => row[column].length));
  return [
    `  ${index + 1}. ${question}  ${ANSWERS[result]}`,
    ...reasons.map(formatReason),
    ...notes.map((note) => `     ${note}`),
    ...rows.map((row) => `       ${row.map((cell, column) => cell.padEnd(width(column))).join('  ')}`.trimEnd()),
  ];
}

function readingCells({ name, time, ranges, binary, value }: BitReading): string[] {
  return [name, formatRanges(ranges), binary, `= ${value}`, `at ${time}`];
}

function formatRanges(ranges: readonly BitRange[]): string {
  const spans = ranges.map(([first, length]) => (length === 1 ? `${first}` : `${first}-${first + length - 1}`));
  return `${ranges.length === 1 && ranges[0][1] === 1 ? 'bit' : 'bits'} ${spans.join(', ')}`;
}
