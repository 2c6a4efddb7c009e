import { parseUtc, satelliteName } from '#gps';
import type { RangingIntervalView, RangingState, RangingStationView } from '#ranging';
import { formatTable } from '../terminal/table.js';
import { formatCount, formatDuration } from '../terminal/text.js';

const WORST_FIRST: readonly RangingState[] = ['faulted', 'suspect', 'nominal'];
const MAX_PROBLEMS = 10;

/** The sections on the stations' pseudoranges. */
export function rangingSections(
  intervals: readonly RangingIntervalView[],
  stations: readonly RangingStationView[],
  all: boolean,
): string[] {
  if (stations.length === 0) return [];
  return [...states(intervals, all), stationTable(stations), ...problems(stations, all)];
}

function states(intervals: readonly RangingIntervalView[], all: boolean): string[] {
  const measured = intervals.filter(({ state }) => state !== 'not_monitored');
  if (measured.length === 0) return ["No range could be judged. That takes a station's position, and LNAV data sets."];
  const times = [...new Set(intervals.map(({ prn }) => prn))].map((prn) => [
    satelliteName(prn),
    timeInEachState(measured.filter((interval) => interval.prn === prn)),
  ]);
  const listed = all ? intervals : measured.filter(({ state }) => state !== 'nominal');
  const rows = listed.map(({ prn, state, from, to, worst, accusers }) => [
    satelliteName(prn),
    state,
    from,
    to,
    metres(worst?.metres, 1),
    metres(worst?.tolerance, 1),
    accusers.join(', '),
  ]);
  const headings = ['Satellite', 'State', 'From (UTC)', 'To (UTC)', 'Residual', 'Tolerance', 'Over at'];
  const table = formatTable(headings, rows, { alignRight: ['Residual', 'Tolerance'] });
  return [
    `Time in each ranging state\n${formatTable(['Satellite', 'Ranging'], times)}`,
    listed.length === 0
      ? 'No measured satellite was suspect or faulted.'
      : `${all ? 'Ranging intervals' : 'Suspect and faulted ranges'}\n${table}`,
  ];
}

function timeInEachState(intervals: readonly RangingIntervalView[]): string {
  const parts = WORST_FIRST.flatMap((state) => {
    const own = intervals.filter((interval) => interval.state === state);
    const seconds = own.reduce((sum, { from, to }) => sum + (parseUtc(to) ?? 0) - (parseUtc(from) ?? 0), 0);
    return seconds > 0 ? [`${state} ${formatDuration(seconds)}`] : [];
  });
  return parts.join(', ') || 'not_monitored';
}

function stationTable(stations: readonly RangingStationView[]): string {
  const rows = stations.map(({ station, epochs, residuals, rms, over, combinations }) => [
    station,
    formatCount(epochs),
    formatCount(residuals),
    metres(rms, 2),
    formatCount(over),
    Object.keys(combinations).join(', '),
  ]);
  const figures = ['Epochs', 'Residuals', 'RMS', 'Over'];
  const table = formatTable(['Station', ...figures, 'Signals'], rows, { alignRight: figures });
  return `Residuals of healthy satellites, by station\n${table}`;
}

function problems(stations: readonly RangingStationView[], all: boolean): string[] {
  const found = stations.flatMap((station) => station.problems);
  if (found.length === 0) return [];
  const listed = all ? found : found.slice(0, MAX_PROBLEMS);
  const rows = listed.map(({ station, code, from, to }) => [station, code, from, to]);
  const lines = [
    'Problems of stations, which accuse no satellite',
    formatTable(['Station', 'Problem', 'From (UTC)', 'To (UTC)'], rows),
    ...(listed.length < found.length ? [`${found.length - listed.length} more: see --all.`] : []),
    ...new Set(listed.map(({ code, detail }) => `${code}: ${detail}`)),
  ];
  return [lines.join('\n')];
}

function metres(value: number | null | undefined, digits: number): string {
  return value === null || value === undefined ? '' : `${value.toFixed(digits)} m`;
}
