import type { Constellation, Satellite, SatelliteState } from '#contract';
import { CARRIER_OF, CARRIERS, SIGNALS } from '#gps';
import { HOLD_SECONDS } from '#health';
import { causesOf, formatReasons, isFault, isPreOperational } from './intervals.js';
import { formatTable } from '../terminal/table.js';
import { formatDuration, printable } from '../terminal/text.js';

export function formatConstellation(constellation: Constellation): string {
  const { satellites } = constellation;
  const healthy = CARRIERS.map(
    (carrier) => `${carrier} ${satellites.filter(({ carriers }) => carriers[carrier].status === 'healthy').length}`,
  );
  const table = formatTable(
    ['Satellite', 'Block', ...CARRIERS, 'Stations', 'Reasons'],
    satellites.map((satellite) => [
      satellite.name,
      satellite.block ?? '',
      ...CARRIERS.map((carrier) =>
        isPreOperational(satellite.carriers[carrier]) ? 'pre-op' : satellite.carriers[carrier].status,
      ),
      String(satellite.witnesses ?? ''),
      troubleOf(satellite),
    ]),
    { alignRight: ['Stations'] },
  );
  const states = satellites.flatMap(({ carriers, signals }) => [...Object.values(carriers), ...Object.values(signals)]);
  const reasons = formatReasons(states.filter(isFault).flatMap(({ reasons }) => reasons));
  const faulty = satellites.filter((satellite) => troubleOf(satellite) !== '').map(({ name }) => name);
  const summary = [
    heading(constellation),
    `Healthy satellites: ${healthy.join(', ')}`,
    ...(faulty.length > 0 ? [printable(`Faults: ${faulty.join(', ')}`)] : []),
  ];
  const legend = states.some(isPreOperational)
    ? 'pre-op: L5 is broadcast as unhealthy while it is pre-operational. That is no outage.'
    : '';
  return sections(summary.join('\n'), table, legend, reasons);
}

export function formatSatellite(satellite: Satellite): string {
  const subjects = [
    ...CARRIERS.map((carrier) => ({ name: `carrier ${carrier}`, ...satellite.carriers[carrier] })),
    ...SIGNALS.map((signal) => ({ name: `signal ${signal}`, ...satellite.signals[signal] })),
  ];
  const table = formatTable(
    ['Subject', 'Status', 'Since (UTC)', 'Basis', 'Confirmed', 'Reasons'],
    subjects.map(({ name, status, since, basis, confirmed, ...state }) => [
      name,
      status,
      since ?? '',
      status === 'unknown' ? '' : basis,
      confirmed ? 'yes' : 'no',
      causesOf(state),
    ]),
  );
  const { name, svn, block, advisories, notices } = satellite;
  const identity = [name, svn !== null && `SVN ${svn}`, block !== null && `block ${block}`].filter(Boolean).join(', ');
  const notes = [
    ...advisories.map(({ code, detail }) => `Advisory ${code}: ${detail}`),
    ...notices.map(
      ({ number, state, from, to }) => `NANU ${number} (${state}): ${from ?? '?'} to ${to ?? 'further notice'}`,
    ),
  ];
  const reasons = formatReasons(subjects.flatMap(({ reasons }) => reasons));
  return sections(`${printable(identity)}\n${heading(satellite)}`, table, reasons, notes.map(printable).join('\n'));
}

function heading({ at, knownAt, latest, age, stalled, simulated }: Omit<Constellation, 'satellites'>): string {
  const lines = [
    simulated && 'SIMULATED DATA',
    `At ${at}${knownAt === null ? '' : `, as known at ${knownAt}`}`,
    latest === null && 'The server has no observations yet.',
    stalled && 'The projection has stopped, so every status is unknown.',
    age !== null && age > HOLD_SECONDS && `The newest observation is ${formatDuration(age)} older: see --at latest.`,
  ];
  return lines.flatMap((line) => (line ? printable(line) : [])).join('\n');
}

/** A signal is named where its carrier's status hides its own. */
function troubleOf({ carriers, signals }: SatelliteState): string {
  const hidden = SIGNALS.filter((signal) => signals[signal].status !== carriers[CARRIER_OF[signal]].status);
  return [...Object.entries(carriers), ...hidden.map((signal) => [`signal ${signal}`, signals[signal]] as const)]
    .filter(([, state]) => isFault(state))
    .map(([name, state]) => `${name}: ${causesOf(state)}`)
    .join('; ');
}

function sections(...texts: string[]): string {
  return texts.filter((text) => text !== '').join('\n\n');
}
