import type { ExpectedStation, Management, Station, StationDecision } from '#contract';
import { formatTable } from '../terminal/table.js';
import { toSecond } from '../terminal/text.js';

export function formatStations(stations: readonly Station[], expected: readonly ExpectedStation[]): string {
  const isTroubled = ({ state, problems, management }: Station): number =>
    Number(!management.retired && (state === 'silent' || problems.length > 0));
  const heard = stations
    .toSorted((a, b) => isTroubled(b) - isTroubled(a))
    .map(({ id, state, lastFrame, latency, satellites, signals, problems, management }) => [
      ...[
        id,
        management.retired ? 'retired' : state,
        toSecond(lastFrame),
        latency === null ? '' : `${latency.toFixed(1)} s`,
      ],
      String(satellites.filter((satellite) => satellite.signals.length > 0).length),
      signals.join(' '),
      [...notesOn(management), ...problems.map(({ detail }) => detail)].join(' '),
    ]);
  const unheard = expected.map(({ id, management }) => [
    ...[id, management.retired ? 'retired' : 'not heard yet', '', '', '', ''],
    notesOn(management).join(' '),
  ]);
  const headings = ['Station', 'State', 'Last frame (UTC)', 'Latency', 'Tracks', 'Signals', 'Notes'];
  return formatTable(headings, [...heard, ...unheard], { alignRight: ['Latency', 'Tracks'] });
}

function notesOn({ site, quarantinedSince, silencedUntil, formerNames }: Management): string[] {
  return [
    quarantinedSince && `In quarantine since ${quarantinedSince}.`,
    silencedUntil && `Silenced until ${silencedUntil}.`,
    site && `Site ${site}.`,
    formerNames.length > 0 && `Formerly ${formerNames.join(', ')}.`,
  ].flatMap((note) => note || []);
}

export function describeDecision({ action, station, name, site, from, until = '', at }: StationDecision): string {
  switch (action) {
    case 'add':
      return `Added "${station}". Its data comes by the stations file, or is sent with a token.`;
    case 'rename':
      return `"${station}" is now "${name}". Data under either name counts as that one station's.`;
    case 'group':
      return site ? `"${station}" shares the vote of the site "${site}".` : `"${station}" is in no named site.`;
    case 'quarantine':
      return `"${station}" has no vote from ${from} until it is released.`;
    case 'release':
      return `"${station}" votes again from ${from}.`;
    case 'silence':
      return until <= toSecond(at)
        ? `"${station}" can raise alerts again.`
        : `"${station}" raises no alert until ${until}.`;
    case 'retire':
      return `"${station}" is retired, and raises no alert. Its history stays.`;
    case 'reinstate':
      return `"${station}" is expected again.`;
  }
}
