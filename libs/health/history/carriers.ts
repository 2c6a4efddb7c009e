import { type Carrier, type GpsTime, HEALTH_BIT, type Signal, SIGNALS_ON } from '#gps';
import type { RecordSpan } from '../archive/records.js';
import type { CarrierBits } from '../fold/findings.js';
import { hasReason } from '../model/reasons.js';
import { type Finding, isBadNews, severityOf } from '../model/verdict.js';
import { carrierHealthBits, CNAV_SIGNALS, type CnavSignal } from '../rules/broadcast-health.js';
import { type Indication, NONE } from '../rules/indication.js';

/** What holds for one signal at one moment. */
export interface SignalMoment {
  /** The signal's verdict; undefined if nothing is known of it. */
  readonly finding: Finding | undefined;
  /** From the signal's own frames, unless it is under alarm. */
  readonly bits: CarrierBits | undefined;
  /** The archive set in force, unless the signal's own frames give it a verdict. */
  readonly record: RecordSpan | undefined;
  /** L1CA: its frames have a health word other than 0. */
  readonly hasHealthWord: boolean;
  /** It was last seen in doubt, and not long ago. */
  readonly isInDoubt: boolean;
}

export interface Moment extends Readonly<Record<Signal, SignalMoment>> {
  /** When frames last set a carrier's bit. */
  bitSetAt(carrier: Carrier): GpsTime;
}

/**
 * IS-GPS-705 20.3.3.1.1.2: a bit of 1 means that all codes and data on the carrier are bad, and 0 only that some are
 * OK. The first line that applies decides. Frames outrank records, but a mere report never hides a record's verdict.
 */
export function carrierFinding(carrier: Carrier, moment: Moment): Finding | undefined {
  return (
    notApplicable(carrier, moment) ??
    bitSet(carrier, moment) ??
    bestSignal(carrier, moment, 'observed') ??
    bitSetInRecord(carrier, moment) ??
    bestSignal(carrier, moment, 'archive') ??
    (mayBeVouchedFor(carrier, moment) ? (bitClear(moment) ?? bitClearInRecord(carrier, moment)) : undefined)
  );
}

function notApplicable(carrier: Carrier, moment: Moment): Finding | undefined {
  const signals = SIGNALS_ON[carrier];
  const ruledOut = signals.every((signal) => moment[signal].finding?.status === 'not_applicable');
  return ruledOut ? moment[signals[0]].finding : undefined;
}

function bitOf(carrier: Carrier, signal: CnavSignal, bits: CarrierBits | undefined): Indication | undefined {
  if (!bits || !(bits.health & HEALTH_BIT[carrier])) return undefined;
  return carrierHealthBits(signal, bits.health & 7).find((bit) => bit.carrier === carrier);
}

function bitSet(carrier: Carrier, moment: Moment): Finding | undefined {
  return backedByAll(CNAV_SIGNALS, (signal) => {
    const { bits } = moment[signal];
    const bit = bitOf(carrier, signal, bits);
    if (!bits || !bit) return undefined;
    const decidedBy = [{ signal, time: bits.time, bits: bit.bits }];
    return { status: 'unhealthy', basis: 'observed', reasons: [bit.reason], decidedBy, stations: bits.stations };
  });
}

function bestSignal(carrier: Carrier, moment: Moment, basis: Finding['basis']): Finding | undefined {
  let best: Finding | undefined;
  const findingOf = (signal: Signal): Finding | undefined => {
    const { finding } = moment[signal];
    return finding?.basis === basis && (finding.status === 'healthy' || isBadNews(finding.status))
      ? finding
      : undefined;
  };
  for (const finding of SIGNALS_ON[carrier].map(findingOf)) {
    if (finding && (!best || severityOf(finding.status) < severityOf(best.status))) best = finding;
  }
  return (
    best &&
    backedByAll(SIGNALS_ON[carrier], (signal) =>
      findingOf(signal)?.status === best.status ? findingOf(signal) : undefined,
    )
  );
}

/** A clear bit is weak evidence: it must not stand against the health word, or against what was last seen. */
function mayBeVouchedFor(carrier: Carrier, moment: Moment): boolean {
  const { hasHealthWord, record } = moment.L1CA;
  if (hasHealthWord || (record && hasReason(record, 'health_word'))) return false;
  return SIGNALS_ON[carrier].every((signal) => {
    const { isInDoubt, finding } = moment[signal];
    return !isInDoubt && !(finding && hasReason(finding, 'unusable_data_set'));
  });
}

/** By now no signal sets the bit, and a healthy signal has a whole set to say so. */
function bitClear(moment: Moment): Finding | undefined {
  return backedByAll(CNAV_SIGNALS, (signal) => {
    const { bits, finding } = moment[signal];
    if (!bits || finding?.status !== 'healthy' || finding.basis !== 'observed') return undefined;
    const decidedBy = [{ signal, time: bits.time, bits: NONE }];
    return { status: 'healthy', basis: 'reported', reasons: NONE, decidedBy, stations: bits.stations };
  });
}

/** The CNAV set in force, unless a type 10 has been received, which speaks for the carriers instead. */
function cnavRecord({ L2C, L5 }: Moment): RecordSpan | undefined {
  return L2C.bits || L5.bits ? undefined : (L5.record ?? L2C.record);
}

function bitSetInRecord(carrier: Carrier, moment: Moment): Finding | undefined {
  const record = cnavRecord(moment);
  const bit = bitOf(carrier, 'L5', record?.carrierBits);
  return record && bit && { ...record, status: 'unhealthy', reasons: [bit.reason] };
}

function bitClearInRecord(carrier: Carrier, moment: Moment): Finding | undefined {
  const record = cnavRecord(moment);
  if (!record || record.set.sentAt <= moment.bitSetAt(carrier)) return undefined;
  return CNAV_SIGNALS.map((signal) => moment[signal].finding).find(
    (each) => each?.basis === 'archive' && each.status === 'healthy',
  );
}

/** The first signal's finding, backed by the stations of every signal that has one. */
function backedByAll<S extends Signal>(
  signals: readonly S[],
  findingOf: (signal: S) => Finding | undefined,
): Finding | undefined {
  let first: Finding | undefined;
  for (const signal of signals) {
    const finding = findingOf(signal);
    if (!first || !finding) first ??= finding;
    else if (finding.stations !== first.stations) first = { ...first, stations: first.stations | finding.stations };
  }
  return first;
}
