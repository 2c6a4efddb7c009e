import {
  clockMessage,
  cnavHeader,
  type GpsTime,
  isUpload,
  lnavHeader,
  MESSAGE_OF,
  messageType10,
  type Signal,
  subframe1,
} from '#gps';
import { reasonsOf, statusOf, winning } from '../fold/findings.js';
import type { RecordRead } from '../model/observations.js';
import type { Reason } from '../model/reasons.js';
import type { Profile } from '../model/settings.js';
import { severityOf, type Status } from '../model/verdict.js';
import { alertFlag, carrierHealthBits, healthWord, l1cHealthBit, uraIndex } from '../rules/broadcast-health.js';
import { type Indication, NONE } from '../rules/indication.js';
import { eccentricityOutOfRange } from '../rules/unusable.js';
import type { SiteMap } from '../sites/site-map.js';
import { type DeliveredRecord, fitOfRecord } from './admission.js';

/** One data set as the archives have it: all its copies, which are one piece of evidence. */
export interface RecordSet {
  /** The copy that stands for it. */
  readonly record: DeliveredRecord;
  /** Those that won the vote on what it says. */
  readonly copies: readonly DeliveredRecord[];
  /** When it was first sent, as far as the copies show. */
  readonly sentAt: GpsTime;
  readonly fitEnd: GpsTime;
  readonly status: Status;
  readonly reasons: readonly Reason[];
}

export interface ArchiveContext {
  readonly profile: Profile;
  readonly siteMap: SiteMap;
}

const LNAV_URAS = [{ name: 'URA', field: subframe1.fields.uraIndex }];
const CNAV_URAS = [
  { name: 'URA_ED', field: messageType10.fields.uraEdIndex },
  { name: 'URA_NED0', field: clockMessage.fields.uraNed0Index },
];

function indicationsOf(
  { health, uraIndices, alert, orbit }: Pick<RecordRead, 'health' | 'uraIndices' | 'alert' | 'orbit'>,
  signal: Signal,
  profile: Profile,
): readonly Indication[] {
  const isLnav = signal === 'L1CA';
  const uras = (isLnav ? LNAV_URAS : CNAV_URAS).slice(0, uraIndices.length);
  const impossible = eccentricityOutOfRange(orbit.e);
  const all = [
    ...(isLnav ? healthWord(health) : signal === 'L1C' ? l1cHealthBit(health) : carrierHealthBits(signal, health & 7)),
    ...(alert ? [alertFlag(signal, (isLnav ? lnavHeader : cnavHeader).fields.alert)] : NONE),
    ...uras.flatMap(({ name, field }, which) => uraIndex(signal, name, field, uraIndices[which], profile)),
    ...(impossible ? [impossible] : NONE),
  ];
  return winning(all, signal);
}

/** The sets in one satellite's records that speak of a signal. A CNAV record speaks for both L2C and L5. */
export function recordSets(records: readonly DeliveredRecord[], signal: Signal, context: ArchiveContext): RecordSet[] {
  const groups = new Map<string, DeliveredRecord[]>();
  for (const record of records) {
    const { message, orbit, issue } = record;
    if (message !== MESSAGE_OF[signal]) continue;
    // Some loggers keep only the low eight bits of the IODC.
    const key = `${orbit.toe} ${message === 'LNAV' && issue !== undefined ? issue & 0xff : issue}`;
    (groups.get(key) ?? groups.set(key, []).get(key))?.push(record);
  }
  return [...groups.values()].map((copies) => setOf(copies, signal, context));
}

function setOf(all: readonly DeliveredRecord[], signal: Signal, context: ArchiveContext): RecordSet {
  const sentAt = firstSent(all);
  const copies = all.length === 1 ? all : vote(all, signal, context, sentAt);
  const [record] = copies;
  // Unlike health and accuracy, the alert flag can change within a set, so it is not voted on.
  const { health, uraIndices, orbit } = record;
  const alert = all.some((copy) => copy.alert);
  const indications = indicationsOf({ health, uraIndices, orbit, alert }, signal, context.profile);
  const status = statusOf(indications);
  const ends = copies.map((copy) => fitOfRecord(copy).to);
  const fitEnd = ends.reduce((a, b) => (status === 'healthy' ? Math.min(a, b) : Math.max(a, b)));
  return { record, copies, sentAt, fitEnd, status, reasons: reasonsOf(indications) };
}

/** An upload comes at any time, so where one of its copies was timed, the start of its fit is the worse guess. */
function firstSent(copies: readonly DeliveredRecord[]): GpsTime {
  const times = copies.map((copy) => {
    const { from } = fitOfRecord(copy);
    // Version 0.1.0 believed the toe that some writers give in place of a time.
    const time = copy.time === copy.orbit.toe && copy.repeatedAt === undefined ? from : copy.time;
    return { time, isGuess: time === from && isUpload(copy.message, copy.orbit.toe) };
  });
  const timed = times.filter(({ isGuess }) => !isGuess);
  return (timed.length > 0 ? timed : times).reduce((least, { time }) => Math.min(least, time), Infinity);
}

/**
 * Health and accuracy cannot change within a set (IS-GPS-200 table 6-I-1). Each site votes for the worst that it
 * logged; most sites win, and then the worse. Returns the winning copies, the worst first.
 */
function vote(
  copies: readonly DeliveredRecord[],
  signal: Signal,
  context: ArchiveContext,
  time: GpsTime,
): DeliveredRecord[] {
  const { siteOf } = context.siteMap.at(time);
  const ballots = copies
    .map((copy) => {
      const status = statusOf(indicationsOf({ ...copy, alert: false }, signal, context.profile));
      // Loggers spell one health word in several ways, but CNAV's three bits each mean something.
      return { copy, choice: 8 * severityOf(status) + (copy.message === 'CNAV' ? copy.health : 0) };
    })
    .sort((a, b) => b.choice - a.choice || compareCopies(a.copy, b.copy));
  const choiceOf = new Map(ballots.toReversed().map(({ copy, choice }) => [siteOf(copy.station), choice]));
  const sites = new Map<number, number>();
  for (const choice of choiceOf.values()) sites.set(choice, (sites.get(choice) ?? 0) + 1);
  const [[winner]] = [...sites].sort(([a, forA], [b, forB]) => forB - forA || b - a);
  return ballots.filter(({ choice }) => choice === winner).map(({ copy }) => copy);
}

function compareCopies(a: RecordRead, b: RecordRead): number {
  const [uraA, uraB] = [a, b].map(({ uraIndices: [first = -99, second = -99] }) => 100 * first + second);
  return (
    b.health - a.health ||
    uraB - uraA ||
    a.time - b.time ||
    Number(a.station > b.station) - Number(a.station < b.station)
  );
}
