import {
  type Bits,
  clockMessage,
  cnavConstantValue,
  cnavHeader,
  cnavMessageType,
  type Field,
  FRAME_SECONDS,
  type GpsTime,
  hasCnavAlert,
  hasPreamble,
  isClockMessage,
  isSameCnavBody,
  isSameCnavClock,
  isUpload,
  messageType10,
  messageType11,
  nearestTime,
  readField,
  towOf,
  UPLOAD_OFFSET_SECONDS,
} from '#gps';
import type { Profile } from '../model/settings.js';
import { alertFlag, carrierHealthBits, type CnavSignal, MARGINAL_CLAUSE, uraIndex } from './broadcast-health.js';
import { both, indicate, type Indication, NONE, type Reading, type SignalRules, unreadable } from './indication.js';
import { badPreamble } from './preamble.js';
import { impossibleEccentricity, wrongWeek } from './unusable.js';

const ALARM_CLAUSE: Readonly<Record<CnavSignal, string>> = { L2C: 'IS-GPS-200 6.4.6.2.2', L5: 'IS-GPS-705 6.4.5.1.2' };
const PART_NAMES = ['type 10', 'type 11', 'a clock message (types 30 to 37)'];
const CRC_FAILURES_FOR_ALARM = 5;
const HALF_FIT_SECONDS = 5400;

function crcFailure(signal: CnavSignal): Indication {
  const seconds = CRC_FAILURES_FOR_ALARM * FRAME_SECONDS[signal];
  const detail = `The CRC failed on ${CRC_FAILURES_FOR_ALARM} successive messages (${seconds} s), and no station has a good copy.`;
  return indicate('alarm', 'crc_failure', `${ALARM_CLAUSE[signal]} (a)`, detail, [[277, 24]]);
}

function toeNotCurrent(signal: CnavSignal, bits: Bits, field: Field, time: GpsTime): readonly Indication[] {
  const toe = readField(bits, field);
  const age = time - nearestTime(toe, time);
  // An upload's toe is off the nominal grid, and its fit ends 300 s later.
  const end = HALF_FIT_SECONDS + (isUpload('CNAV', toe) ? UPLOAD_OFFSET_SECONDS : 0);
  if (age >= -HALF_FIT_SECONDS && age <= end) return NONE;
  const when = age > 0 ? `ended ${age - end} s earlier` : `begins ${-age - HALF_FIT_SECONDS} s later`;
  const detail = `At second ${towOf(time)} of the week the broadcast toe is ${toe}, whose curve fit ${when}.`;
  return [indicate('alarm', 'toe_not_current', `${ALARM_CLAUSE[signal]} (b)`, detail, field.parts)];
}

function constantBits(signal: CnavSignal, bits: Bits, messageType: number): readonly Indication[] {
  const value = cnavConstantValue(bits);
  if (value === undefined) return NONE;
  const detail = `Bits 39 to 276 of message type ${messageType} are all ${value}.`;
  return [indicate('alarm', 'constant_bits', `${ALARM_CLAUSE[signal]} (d)`, detail, [[39, 238]])];
}

/** `parts` has a bit for each part of the set that the last four messages held. */
export function defaultDataInLieu(signal: CnavSignal, parts: number): Indication {
  const missing = PART_NAMES.filter((_, part) => (parts & (1 << part)) === 0).join(', ');
  const detail = `Four successive messages hold default data (type 0) in lieu of ${missing}.`;
  const clause = `${MARGINAL_CLAUSE[signal]} (1)`;
  return indicate('marginal', 'default_data', clause, detail, cnavHeader.fields.messageType.parts);
}

function partOf(messageType: number): number | null {
  if (messageType === 10 || messageType === 11) return messageType - 10;
  return isClockMessage(messageType) ? 2 : null;
}

function conditionsOf(signal: CnavSignal, bits: Bits, part: number | null, profile: Profile): readonly Indication[] {
  if (part === 0) {
    const { health, uraEdIndex } = messageType10.fields;
    return both(
      carrierHealthBits(signal, readField(bits, health)),
      uraIndex(signal, 'URA_ED', uraEdIndex, readField(bits, uraEdIndex), profile),
    );
  }
  const { uraNed0Index } = clockMessage.fields;
  return part === 2 ? uraIndex(signal, 'URA_NED0', uraNed0Index, readField(bits, uraNed0Index), profile) : NONE;
}

/** The clock messages take turns, and begin with the same clock. Of the rest, the rules only ask whether it is constant. */
function isRepeat(bits: Bits, earlier: Bits): boolean {
  if (!isClockMessage(cnavMessageType(bits))) return isSameCnavBody(bits, earlier);
  return isSameCnavClock(bits, earlier) && cnavConstantValue(bits) === undefined;
}

export function cnavRules(signal: CnavSignal): SignalRules {
  const toeFields = [messageType10.fields.toe, messageType11.fields.toe];
  const preambleClause = `${ALARM_CLAUSE[signal]} (e)`;
  const alert = alertFlag(signal, cnavHeader.fields.alert);
  const crcAlarm = [crcFailure(signal)];
  return {
    signal,
    slotSeconds: FRAME_SECONDS[signal],
    parts: 3,
    interval: 4 * FRAME_SECONDS[signal],
    agreements: [
      {
        code: 'toe_toc_mismatch',
        clause: `${ALARM_CLAUSE[signal]} (b)`,
        values: [
          { name: 'toe of type 10', field: toeFields[0] },
          { name: 'toe of type 11', field: toeFields[1] },
          { name: 'toc', field: clockMessage.fields.toc },
        ],
      },
      {
        code: 'top_mismatch',
        clause: `${ALARM_CLAUSE[signal]} (c)`,
        values: [
          { name: 'top of type 10', field: messageType10.fields.top },
          null,
          { name: 'top of the clock message', field: clockMessage.fields.top },
        ],
      },
    ],
    read(bits, time, profile): Reading {
      const messageType = readField(bits, cnavHeader.fields.messageType);
      const part = partOf(messageType);
      const corrupt = badPreamble(bits, preambleClause);
      if (corrupt.length > 0) return unreadable(corrupt);
      const constant = part === null ? NONE : constantBits(signal, bits, messageType);
      if (constant.length > 0) return unreadable(constant);
      return {
        fields: bits,
        part,
        isDefault: messageType === 0,
        alarms: part === 0 || part === 1 ? toeNotCurrent(signal, bits, toeFields[part], time) : NONE,
        conditions: conditionsOf(signal, bits, part, profile),
        alert: readField(bits, cnavHeader.fields.alert) ? alert : null,
      };
    },
    routinePart: (bits) => (hasPreamble(bits) && !hasCnavAlert(bits) ? partOf(cnavMessageType(bits)) : undefined),
    isRepeat,
    // A set outside its fit is the alarm `toe_not_current`.
    unusable: ([type10], time) =>
      wrongWeek(type10, messageType10.fields.weekNumber, time) ??
      impossibleEccentricity(type10, messageType10.fields.e),
    fail(_copies, run) {
      const length = Math.min(run + 1, CRC_FAILURES_FOR_ALARM);
      return { length, alarms: length === CRC_FAILURES_FOR_ALARM ? crcAlarm : NONE };
    },
  };
}
