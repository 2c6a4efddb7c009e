import {
  CARRIER_OF,
  clockMessage,
  cnavHeader,
  type GpsTime,
  HOUR_SECONDS,
  lnavHeader,
  messageType10,
  type Signal,
  subframe1,
} from '#gps';
import { reasonsOf, type Span, statusOf, winning } from '../fold/findings.js';
import type { RecordRead } from '../model/observations.js';
import { alertFlag, carrierHealthBit, healthWord, l1cHealthBit, uraIndex } from '../rules/broadcast-health.js';
import { type Indication, NONE } from '../rules/indication.js';
import { NO_STATIONS } from '../model/stations.js';
import type { Profile } from '../model/verdict.js';

/** A RINEX CNAV record speaks for both L2C and L5. */
const MESSAGE_OF: Readonly<Record<Signal, RecordRead['message']>> = {
  L1CA: 'LNAV',
  L1C: 'CNV2',
  L2C: 'CNAV',
  L5: 'CNAV',
};
const SEVERITY = { healthy: 0, marginal: 1, unhealthy: 2 };

function indicationsOf(
  { health, uraIndices, alert }: RecordRead,
  signal: Signal,
  profile: Profile,
): readonly Indication[] {
  if (signal === 'L1C') return l1cHealthBit(health);
  const isLnav = signal === 'L1CA';
  const uras = isLnav
    ? [{ name: 'URA', field: subframe1.fields.uraIndex }]
    : [
        { name: 'URA_ED', field: messageType10.fields.uraEdIndex },
        { name: 'URA_NED0', field: clockMessage.fields.uraNed0Index },
      ];
  return winning([
    ...(isLnav ? healthWord(health) : carrierHealthBit(signal, health, CARRIER_OF[signal])),
    ...(alert ? [alertFlag(signal, (isLnav ? lnavHeader : cnavHeader).fields.alert)] : []),
    ...uras.flatMap(({ name, field }, which) =>
      which < uraIndices.length ? uraIndex(signal, name, field, uraIndices[which], profile) : [],
    ),
  ]);
}

/** How far back a set is looked for, to tell whether a record merely repeats it. */
export const RELAPSE_SECONDS = 4 * HOUR_SECONDS;

/** A station that has lost a satellite goes on offering its old set, which must not hide a worse one sent since. */
function withoutRelapses(records: readonly RecordRead[]): RecordRead[] {
  const ordered = records.toSorted((a, b) => a.time - b.time);
  let oldest = 0;
  return ordered.filter((record, index) => {
    while (ordered[oldest].time < record.time - RELAPSE_SECONDS) oldest++;
    const earlier = ordered.slice(oldest, index).filter(({ time }) => time < record.time);
    const firstOf = ({ orbit, health }: RecordRead): GpsTime =>
      earlier.find((other) => other.orbit.toe === orbit.toe && other.health === health)?.time ?? Infinity;
    return !earlier.some((other) => (other.health & ~record.health) !== 0 && firstOf(other) > firstOf(record));
  });
}

/** What one satellite's records, less the misfiled ones, say of a signal: each until the next, or the end of its fit. */
export function recordSpans(records: readonly RecordRead[], signal: Signal, profile: Profile): Span[] {
  const judged = withoutRelapses(records.filter(({ message }) => message === MESSAGE_OF[signal]))
    .map((record) => {
      const indications = indicationsOf(record, signal, profile);
      const reasons = reasonsOf(indications);
      return { record, status: statusOf(indications), reasons, wording: reasons.map(({ detail }) => detail).join() };
    })
    // Of records at one time the worst comes first, and wins.
    .sort(
      (a, b) =>
        a.record.time - b.record.time ||
        SEVERITY[b.status] - SEVERITY[a.status] ||
        b.record.health - a.record.health ||
        Number(b.wording > a.wording) - Number(b.wording < a.wording) ||
        b.record.fitEnd - a.record.fitEnd,
    );

  const spans: Span[] = [];
  for (let index = 0; index < judged.length;) {
    const { record, status, reasons, wording } = judged[index];
    const { time, health } = record;
    const sources = new Set<string>();
    for (; judged[index]?.record.time === time; index++) {
      if (judged[index].wording === wording) sources.add(judged[index].record.station);
    }
    spans.push({
      from: time,
      to: Math.min(record.fitEnd, judged[index]?.record.time ?? Infinity),
      status,
      basis: 'archive',
      reasons,
      decidedBy: NONE,
      stations: NO_STATIONS,
      sources: [...sources].sort(),
      carrierBits: record.message === 'CNAV' ? { health, setHealth: health, time, stations: NO_STATIONS } : undefined,
    });
  }
  return spans;
}
