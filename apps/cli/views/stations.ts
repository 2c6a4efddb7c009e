import type { Station } from '#contract';
import { formatTable } from '../terminal/table.js';
import { toSecond } from '../terminal/text.js';

export function formatStations(stations: readonly Station[]): string {
  const isTroubled = ({ state, problems }: Station): number => Number(state === 'silent' || problems.length > 0);
  const rows = stations
    .toSorted((a, b) => isTroubled(b) - isTroubled(a))
    .map(({ id, state, lastFrame, latency, satellites, signals, problems }) => [
      ...[id, state, toSecond(lastFrame), latency === null ? '' : `${latency.toFixed(1)} s`],
      String(satellites.filter((satellite) => satellite.signals.length > 0).length),
      signals.join(' '),
      problems.map(({ detail }) => detail).join(' '),
    ]);
  const headings = ['Station', 'State', 'Last frame (UTC)', 'Latency', 'Tracks', 'Signals', 'Problems'];
  return formatTable(headings, rows, { alignRight: ['Latency', 'Tracks'] });
}
