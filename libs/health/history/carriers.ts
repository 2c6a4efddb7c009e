import { type Carrier, HEALTH_BIT, type Signal, SIGNALS_ON } from '#gps';
import type { CarrierBits, Span } from '../fold/findings.js';
import { carrierHealthBit, type CnavSignal } from '../rules/broadcast-health.js';
import { NONE } from '../rules/indication.js';
import type { Finding } from '../model/verdict.js';

/** What holds for one signal at one moment. */
export interface SignalMoment {
  /** The signal's verdict; undefined if nothing is known of it. */
  readonly finding: Finding | undefined;
  /** From the signal's own frames, unless it is under alarm. */
  readonly word: CarrierBits | undefined;
  /** The archive record in force, unless the signal's own frames give it a verdict. */
  readonly record: Span | undefined;
}

export type Moment = Readonly<Record<Signal, SignalMoment>>;

const CNAV_SIGNALS: readonly CnavSignal[] = ['L5', 'L2C'];
const BEST_FIRST = ['healthy', 'marginal', 'unhealthy'] as const;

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
    bitClear(carrier, moment) ??
    bitClearInRecord(moment)
  );
}

function notApplicable(carrier: Carrier, moment: Moment): Finding | undefined {
  const signals = SIGNALS_ON[carrier];
  const ruledOut = signals.every((signal) => moment[signal].finding?.status === 'not_applicable');
  return ruledOut ? moment[signals[0]].finding : undefined;
}

function bitSet(carrier: Carrier, moment: Moment): Finding | undefined {
  return backedByAll(CNAV_SIGNALS, (signal) => {
    const { word } = moment[signal];
    if (!word || !(word.health & HEALTH_BIT[carrier])) return undefined;
    const [{ reason, bits }] = carrierHealthBit(signal, word.health, carrier);
    const decidedBy = [{ signal, time: word.time, bits }];
    return { status: 'unhealthy', basis: 'observed', reasons: [reason], decidedBy, stations: word.stations };
  });
}

function bestSignal(carrier: Carrier, moment: Moment, basis: Finding['basis']): Finding | undefined {
  for (const status of BEST_FIRST) {
    const best = backedByAll(SIGNALS_ON[carrier], (signal) => {
      const { finding } = moment[signal];
      return finding?.status === status && finding.basis === basis ? finding : undefined;
    });
    if (best) return best;
  }
  return undefined;
}

function bitClear(carrier: Carrier, moment: Moment): Finding | undefined {
  return backedByAll(CNAV_SIGNALS, (signal) => {
    const { word } = moment[signal];
    if (!word || word.setHealth === null || word.setHealth & HEALTH_BIT[carrier]) return undefined;
    const decidedBy = [{ signal, time: word.time, bits: NONE }];
    return { status: 'healthy', basis: 'reported', reasons: NONE, decidedBy, stations: word.stations };
  });
}

/** The CNAV record in force, unless a type 10 has been received, which speaks for the carriers instead. */
function cnavRecord({ L2C, L5 }: Moment): Span | undefined {
  return L2C.word || L5.word ? undefined : (L5.record ?? L2C.record);
}

function bitSetInRecord(carrier: Carrier, moment: Moment): Finding | undefined {
  const record = cnavRecord(moment);
  const [bit] = record?.carrierBits ? carrierHealthBit('L5', record.carrierBits.health, carrier) : NONE;
  return record && bit && { ...record, status: 'unhealthy', reasons: [bit.reason] };
}

function bitClearInRecord(moment: Moment): Finding | undefined {
  const record = cnavRecord(moment);
  return record && { ...record, status: 'healthy', reasons: NONE };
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
