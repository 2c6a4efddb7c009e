import {
  type BitRange,
  type Carrier,
  CARRIERS,
  cnav2Subframe2,
  type Field,
  HEALTH_BIT,
  type Signal,
  subframe1,
  SUBFRAME_2_OFFSET,
} from '#gps';
import type { Profile } from '../model/verdict.js';
import { binary, indicate, type Indication, NONE } from './indication.js';

// What a satellite says outright of its own health and accuracy. These rules serve raw frames and archive records alike.

/** The signals that have marginal conditions: IS-GPS-800 reserves L1C's. */
export type MarginalSignal = Exclude<Signal, 'L1C'>;
export type CnavSignal = 'L2C' | 'L5';

export const MARGINAL_CLAUSE: Readonly<Record<MarginalSignal, string>> = {
  L1CA: 'IS-GPS-200 6.4.6.3',
  L2C: 'IS-GPS-200 6.4.6.3',
  L5: 'IS-GPS-705 6.4.5.2',
};

const CARRIER_BIT: Readonly<Record<Carrier, BitRange>> = { L1: [52, 1], L2: [53, 1], L5: [54, 1] };

/** Worded once, since every type 10 sets the L5 bit while L5 is pre-operational. */
const BIT_SET = { L2C: bitSetUnder('IS-GPS-200 30.3.3.1.1.2'), L5: bitSetUnder('IS-GPS-705 20.3.3.1.1.2') };

/** By carrier, and then by the value of the three bits. */
function bitSetUnder(clause: string): Record<Carrier, readonly Indication[][]> {
  const [L1, L2, L5] = CARRIERS.map((carrier) =>
    Array.from({ length: 8 }, (_, health) => {
      const detail = `Message type 10 has health bits ${binary(health, 3)} (L1, L2, L5): all codes and data on ${carrier} are bad or unavailable.`;
      return [indicate('unhealthy', 'carrier_health_bit', clause, detail, [CARRIER_BIT[carrier]])];
    }),
  );
  return { L1, L2, L5 };
}

/** `health` is the three carrier bits of a type 10 on `signal`. */
export function carrierHealthBit(signal: CnavSignal, health: number, carrier: Carrier): readonly Indication[] {
  return health & HEALTH_BIT[carrier] ? BIT_SET[signal][carrier][health] : NONE;
}

export function l1cHealthBit(bit: number): readonly Indication[] {
  if (bit === 0) return NONE;
  const [[first]] = cnav2Subframe2.fields.l1cHealth.parts;
  const detail = 'The L1C health bit of subframe 2 is 1: the signal is bad or unavailable.';
  return [indicate('unhealthy', 'l1c_health_bit', 'IS-GPS-800 3.5.3.4', detail, [[SUBFRAME_2_OFFSET + first, 1]])];
}

const ALL_SIGNALS_DEAD = 0b00010;
const TEMPORARILY_OUT = 0b11100;

/** IS-GPS-200 table 20-VIII. */
function signalHealthMeaning(code: number): string {
  if (code >= TEMPORARILY_OUT) {
    const last = ['is temporarily out', 'will be temporarily out', 'has a deformed signal', 'has several anomalies'];
    return `the satellite ${last[code - TEMPORARILY_OUT]}`;
  }
  const components = ['all', 'L1 P', 'L2 P', 'L1 C', 'L2 C', 'L1 and L2 P', 'L1 and L2 C', 'L1', 'L2'];
  const states = ['are weak', 'are dead', 'have no data modulation'];
  return `${components[Math.floor((code - 1) / 3)]} signals ${states[(code - 1) % 3]}`;
}

export function healthWord(word: number): readonly Indication[] {
  if (word === 0) return NONE;
  const code = word & 0b11111;
  const dataBad = word !== code;
  const meanings = [
    ...(dataBad ? ['some or all LNAV data are bad'] : []),
    ...(code ? [signalHealthMeaning(code)] : []),
  ];
  const detail = `The health word of subframe 1 is ${binary(word, 6)}: ${meanings.join(', and ')}.`;
  const bits = subframe1.fields.health.parts;
  return dataBad || code === ALL_SIGNALS_DEAD || code === TEMPORARILY_OUT
    ? [indicate('unhealthy', 'health_word', 'IS-GPS-200 20.3.3.3.1.4', detail, bits)]
    : [indicate('marginal', 'health_word', `${MARGINAL_CLAUSE.L1CA} (1)`, detail, bits)];
}

export function alertFlag(signal: MarginalSignal, field: Field): Indication {
  const detail = `The alert flag (bit ${field.parts[0][0]}) is 1: the range error may be worse than the URA says.`;
  return indicate('marginal', 'alert_flag', `${MARGINAL_CLAUSE[signal]} (2)`, detail, field.parts);
}

export function uraIndex(
  signal: MarginalSignal,
  name: string,
  field: Field,
  index: number,
  profile: Profile,
): readonly Indication[] {
  if (index === 15 || index === -16) {
    const detail = `The ${name} index is ${index}: there is no accuracy prediction.`;
    return [indicate('marginal', 'ura_index', `${MARGINAL_CLAUSE[signal]} (3)`, detail, field.parts)];
  }
  if (profile !== 'sps-ps' || index < 8) return NONE;
  const detail = `The ${name} index is ${index}: the predicted range error is over 48 m.`;
  return [indicate('marginal', 'ura_index', 'GPS SPS PS 2.3.2', detail, field.parts)];
}
