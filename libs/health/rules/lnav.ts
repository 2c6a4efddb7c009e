import {
  type BitRange,
  type Bits,
  failedWords,
  FRAME_SECONDS,
  hasLnavAlert,
  hasPreamble,
  isEmptyBuffer,
  isLnavDefaultData,
  isSameSubframe,
  lnavConstantValue,
  lnavData,
  type LnavData,
  lnavHeader,
  lnavSubframe,
  readField,
  subframe1,
  subframe2,
  subframe3,
  unsigned,
  validLnavData,
} from '#gps';
import type { Profile } from '../model/settings.js';
import { alertFlag, healthWord, uraIndex } from './broadcast-health.js';
import {
  both,
  type FailureRun,
  indicate,
  type Indication,
  NONE,
  type Reading,
  type SignalRules,
  unreadable,
} from './indication.js';
import { badPreamble } from './preamble.js';
import { unusableLnavSet } from './unusable.js';

const CLAUSE = 'IS-GPS-200 6.4.6.2.2';
const PREAMBLE_CLAUSE = `${CLAUSE} (e)`;
const PARITY_FAILURES_FOR_ALARM = 5;
const WORDS = 10;
const WORDS_3_TO_10: readonly BitRange[] = [[61, 240]];
const ALERT = alertFlag('L1CA', lnavHeader.fields.alert);

function constantBits(onAir: Bits, data: LnavData, subframe: number): readonly Indication[] {
  const value = lnavConstantValue(onAir, data);
  if (value === undefined) return NONE;
  const detail = `Words 3 to 10 of subframe ${subframe} are all ${value}.`;
  return [indicate('alarm', 'constant_bits', `${CLAUSE} (c)`, detail, WORDS_3_TO_10)];
}

function defaultData(onAir: Bits, subframe: number): readonly Indication[] {
  if (!isLnavDefaultData(onAir)) return NONE;
  const detail = `Subframe ${subframe} holds default navigation data: alternating ones and zeros.`;
  return [indicate('alarm', 'default_data', `${CLAUSE} (d)`, detail, WORDS_3_TO_10)];
}

/** `failed` has a bit for each word that fails. */
function parityFailure(failed: number, run: number): FailureRun {
  let length = run;
  let alarm = false;
  const words: number[] = [];
  for (let word = 0; word < WORDS; word++) {
    length = failed & (1 << word) ? Math.min(length + 1, PARITY_FAILURES_FOR_ALARM) : 0;
    alarm ||= length === PARITY_FAILURES_FOR_ALARM;
    if (length > 0) words.push(word + 1);
  }
  if (!alarm) return { length, alarms: NONE };
  const detail = `Parity failed on ${PARITY_FAILURES_FOR_ALARM} successive words (in this subframe, words ${words.join(', ')}), and no station has a good copy.`;
  const bits = words.map((word): BitRange => [word * 30 - 5, 6]);
  return { length, alarms: [indicate('alarm', 'parity_failure', `${CLAUSE} (a)`, detail, bits)] };
}

function isOfSet(subframe: number): boolean {
  return subframe >= 1 && subframe <= 3;
}

function partOf(subframe: number): number | null {
  return isOfSet(subframe) ? subframe - 1 : null;
}

function subframe1Conditions(data: LnavData, profile: Profile): readonly Indication[] {
  const { health, uraIndex: ura } = subframe1.fields;
  return both(healthWord(readField(data, health)), uraIndex('L1CA', 'URA', ura, readField(data, ura), profile));
}

export const lnavRules: SignalRules = {
  signal: 'L1CA',
  slotSeconds: FRAME_SECONDS.L1CA,
  parts: 3,
  interval: 30,
  agreements: [
    {
      code: 'iode_iodc_mismatch',
      clause: `${CLAUSE} (b)`,
      values: [
        { name: 'the low byte of IODC', field: unsigned(...subframe1.fields.iodc.parts[1]) },
        { name: 'IODE of subframe 2', field: subframe2.fields.iode },
        { name: 'IODE of subframe 3', field: subframe3.fields.iode },
      ],
    },
  ],

  read(bits, _time, profile): Reading {
    const corrupt = badPreamble(bits, PREAMBLE_CLAUSE);
    if (corrupt.length > 0) return unreadable(corrupt);
    const data = validLnavData(bits);
    const subframe = readField(data, lnavHeader.fields.subframe);
    const constant = isOfSet(subframe) ? constantBits(bits, data, subframe) : NONE;
    if (constant.length > 0) return unreadable(constant);
    return {
      fields: data,
      part: partOf(subframe),
      isDefault: false,
      alarms: NONE,
      conditions: subframe === 1 ? subframe1Conditions(data, profile) : NONE,
      alert: readField(data, lnavHeader.fields.alert) ? ALERT : null,
    };
  },

  routinePart(bits) {
    // Word 2 ends in 0 unless the frame came from elsewhere, and then the same bits on the air may be other data.
    if (!hasPreamble(bits) || bits[1] & 1 || hasLnavAlert(bits)) return undefined;
    return partOf(lnavSubframe(bits));
  },
  isRepeat: isSameSubframe,
  unusable: unusableLnavSet,

  /** A word fails only if it fails in every copy. Default data and constant bits on the air fail parity by nature. */
  fail(copies, run): FailureRun {
    let failed = (1 << WORDS) - 1;
    let content: readonly Indication[] = NONE;
    for (const bits of copies) {
      if (isEmptyBuffer('L1CA', bits)) continue;
      const data = lnavData(bits);
      const words = failedWords(data);
      const subframe = words & 0b10 ? undefined : readField(data, lnavHeader.fields.subframe);
      const exempt = (subframe === 4 || subframe === 5) && isLnavDefaultData(bits);
      failed &= exempt ? words & 0b11 : words;
      if (subframe !== undefined && isOfSet(subframe) && content.length === 0) {
        content = both(constantBits(bits, data, subframe), defaultData(bits, subframe));
      }
    }
    const parity = parityFailure(failed, run);
    return { length: parity.length, alarms: both(parity.alarms, content) };
  },
};
