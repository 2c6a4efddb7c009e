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
import type { Profile } from '../model/settings.js';
import { binary, indicate, type Indication, NONE } from './indication.js';

// What a satellite says outright of its own health and accuracy. These rules serve raw frames and archive records alike.

export const CNAV_SIGNALS = ['L5', 'L2C'] as const;
export type CnavSignal = (typeof CNAV_SIGNALS)[number];

export const MARGINAL_CLAUSE: Readonly<Record<Signal, string>> = {
  L1CA: 'IS-GPS-200 6.4.6.3',
  // IS-GPS-800 reserves L1C's marginal conditions, and points to IS-GPS-200 for the rest.
  L1C: 'IS-GPS-200 6.4.6.3',
  L2C: 'IS-GPS-200 6.4.6.3',
  L5: 'IS-GPS-705 6.4.5.2',
};

const CARRIER_BIT: Readonly<Record<Carrier, BitRange>> = { L1: [52, 1], L2: [53, 1], L5: [54, 1] };

/** Worded once for each value of the three bits, since every type 10 sets the L5 bit while L5 is pre-operational. */
const BITS_SET = { L2C: bitsSetUnder('IS-GPS-200 30.3.3.1.1.2'), L5: bitsSetUnder('IS-GPS-705 20.3.3.1.1.2') };

function bitsSetUnder(clause: string): Indication[][] {
  return Array.from({ length: 8 }, (_, health) =>
    CARRIERS.filter((carrier) => health & HEALTH_BIT[carrier]).map((carrier) => {
      const detail = `Message type 10 has health bits ${binary(health, 3)} (L1, L2, L5): all codes and data on ${carrier} are bad or unavailable.`;
      return { ...indicate('unhealthy', 'carrier_health_bit', clause, detail, [CARRIER_BIT[carrier]]), carrier };
    }),
  );
}

/** One for each bit that is set. `health` is the three carrier bits of a type 10 on `signal`. */
export function carrierHealthBits(signal: CnavSignal, health: number): readonly Indication[] {
  return BITS_SET[signal][health];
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

export function alertFlag(signal: Signal, field: Field): Indication {
  const detail = `The alert flag (bit ${field.parts[0][0]}) is 1: the range error may be worse than the URA says.`;
  return indicate('marginal', 'alert_flag', `${MARGINAL_CLAUSE[signal]} (2)`, detail, field.parts);
}

export function uraIndex(
  signal: Signal,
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
