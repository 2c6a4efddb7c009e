import type { Constellation, Satellite, SatelliteState } from '#contract';
import { CARRIER_OF, CARRIERS, SIGNALS } from '#gps';
import { causesOf, formatReasons, isFault, isPreOperational } from './intervals.js';
import { formatTable } from '../terminal/table.js';
import { formatDuration, printable } from '../terminal/text.js';

export function formatConstellation(constellation: Constellation): string {
  const { satellites } = constellation;
  const healthy = CARRIERS.map(
    (carrier) => `${carrier} ${satellites.filter(({ carriers }) => carriers[carrier].status === 'healthy').length}`,
  );
  const usable = CARRIERS.map(
    (carrier) => `${carrier} ${satellites.filter(({ carriers }) => carriers[carrier].usable).length}`,
  );
  const table = formatTable(
    ['Satellite', 'Block', ...CARRIERS, 'Stations', 'Usable', 'Reasons'],
    satellites.map((satellite) => [
      satellite.name,
      satellite.block ?? '',
      ...CARRIERS.map((carrier) =>
        isPreOperational(satellite.carriers[carrier]) ? 'pre-op' : satellite.carriers[carrier].status,
      ),
      String(satellite.witnesses ?? ''),
      CARRIERS.filter((carrier) => satellite.carriers[carrier].usable).join(' ') || 'no',
      troubleOf(satellite) || ruledOutBy(satellite),
    ]),
    { alignRight: ['Stations'] },
  );
  const states = satellites.flatMap(({ carriers, signals }) => [...Object.values(carriers), ...Object.values(signals)]);
  const reasons = formatReasons(states.filter(isFault).flatMap(({ reasons }) => reasons));
  const faulty = satellites.filter((satellite) => troubleOf(satellite) !== '').map(({ name }) => name);
  const summary = [
    heading(constellation),
    `Healthy satellites: ${healthy.join(', ')}`,
    `Usable satellites: ${usable.join(', ')}`,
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
  const usability = formatTable(
    ['Subject', 'Usable', 'Sites', 'Worst signal', 'Not usable because'],
    subjects.map((each) => [
      each.name,
      each.usable ? 'yes' : 'no',
      String(each.sites),
      'worst' in each ? String(each.worst) : '',
      each.unusableBecause.join(', '),
    ]),
    { alignRight: ['Sites'] },
  );
  const { name, svn, block, advisories, notices, setAside } = satellite;
  const identity = [name, svn !== null && `SVN ${svn}`, block !== null && `block ${block}`].filter(Boolean).join(', ');
  const notes = [
    ...(setAside ? [`Set aside by ${setAside.by} until ${setAside.until}: ${setAside.note}`] : []),
    ...advisories.map(({ code, detail }) => `Advisory ${code}: ${detail}`),
    ...notices.map(
      ({ number, state, from, to }) => `NANU ${number} (${state}): ${from ?? '?'} to ${to ?? 'further notice'}`,
    ),
  ];
  const reasons = formatReasons(subjects.flatMap(({ reasons }) => reasons));
  return sections(
    `${printable(identity)}\n${heading(satellite)}`,
    table,
    usability,
    formatDataSets(satellite),
    reasons,
    notes.map(printable).join('\n'),
  );
}

function formatDataSets({ signals }: Satellite): string {
  const rows = SIGNALS.flatMap((signal) => {
    const { dataSet } = signals[signal];
    if (!dataSet) return [];
    const { issue, toe, top, fitEnd, age, ura, iaura, integrityStatus, extendedOperations } = dataSet;
    const flags = [
      integrityStatus && 'integrity status',
      extendedOperations && `extended operations (${extendedOperations})`,
    ];
    const cells = [signal, issue, toe.tow, top?.tow, fitEnd, `${age} s`, ura, iaura, flags.filter(Boolean).join(', ')];
    return [cells.map((cell) => String(cell ?? ''))];
  });
  const headings = ['Data set', 'IODC', 'toe', 'top', 'End of fit (UTC)', 'Age', 'URA (m)', 'IAURA (m)', 'Flags'];
  return rows.length === 0 ? '' : formatTable(headings, rows);
}

/** Why a satellite whose L1 is healthy is not usable. */
function ruledOutBy({ carriers: { L1 } }: SatelliteState): string {
  return L1.status === 'healthy' ? L1.unusableBecause.join(', ') : '';
}

function heading({ at, knownAt, latest, age, stalled, simulated, rules }: Omit<Constellation, 'satellites'>): string {
  const { rejudging } = rules;
  const lines = [
    simulated && 'SIMULATED DATA',
    `At ${at}${knownAt === null ? '' : `, as known at ${knownAt}`}`,
    latest === null && 'The server has no observations yet.',
    stalled && 'The projection has stopped or cannot commit, so every status is unknown.',
    rejudging &&
      `History is being judged again, ${Math.floor(rejudging.done * 100)}% done: ${rejudging.from} to ${rejudging.to} may change.`,
    age !== null &&
      age > rules.holdSeconds &&
      `The newest observation is ${formatDuration(age)} older: see --at latest.`,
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
