import {
  type BitRange,
  type Bits,
  bitsToHex,
  clockMessage,
  cnav2Subframe2,
  cnavHeader,
  type DecodedFrame,
  decodeFrame,
  type Field,
  formatUtc,
  type Frame,
  FRAME_BITS,
  type GpsTime,
  lnavData,
  lnavHeader,
  messageType10,
  messageType11,
  readBits,
  readField,
  type Signal,
  subframe1,
  subframe2,
  subframe3,
  SUBFRAME_2_OFFSET,
} from '#gps';
import type { Outcome } from '../fold/slots.js';

/** One distinct frame, and what the fold made of it. */
export interface ExplainedFrame extends Frame {
  readonly time: GpsTime;
  readonly outcome: Outcome;
  readonly stations: readonly string[];
}

/** Some bits of one frame. LNAV data bits are shown upright. */
export interface BitReading {
  readonly name: string;
  readonly time: string;
  readonly ranges: readonly BitRange[];
  readonly binary: string;
  readonly value: number;
}

/** A frame that decided the verdict, with the bits of it that did. */
export interface DecidingFrame {
  readonly time: string;
  readonly message: string;
  readonly stations: readonly string[];
  /** As transmitted. */
  readonly hex: string;
  readonly marked: readonly Pick<BitReading, 'ranges' | 'binary'>[];
}

export type Topic = 'alarms' | 'health' | 'marginal';

/** A field, and the kind of frame that it is read from: without one, the latest that can be read. */
type Source = readonly [name: string, field: Field, type?: DecodedFrame['type']];

const CNAV: Readonly<Record<Topic, readonly Source[]>> = {
  alarms: [
    ['preamble', cnavHeader.fields.preamble],
    ['toe of type 10', messageType10.fields.toe, 'cnav_ephemeris_1'],
    ['toe of type 11', messageType11.fields.toe, 'cnav_ephemeris_2'],
    ['toc of the clock message', clockMessage.fields.toc, 'cnav_clock'],
    ['top of type 10', messageType10.fields.top, 'cnav_ephemeris_1'],
    ['top of the clock message', clockMessage.fields.top, 'cnav_clock'],
  ],
  health: [['L1, L2, L5 health of type 10', messageType10.fields.health, 'cnav_ephemeris_1']],
  marginal: [
    ['alert flag', cnavHeader.fields.alert],
    ['URA_ED index of type 10', messageType10.fields.uraEdIndex, 'cnav_ephemeris_1'],
    ['URA_NED0 index of the clock message', clockMessage.fields.uraNed0Index, 'cnav_clock'],
  ],
};

const SOURCES: Readonly<Record<Signal, typeof CNAV>> = {
  L2C: CNAV,
  L5: CNAV,
  L1CA: {
    alarms: [
      ['preamble', lnavHeader.fields.preamble],
      ['IODC of subframe 1', subframe1.fields.iodc, 'lnav_subframe_1'],
      ['IODE of subframe 2', subframe2.fields.iode, 'lnav_subframe_2'],
      ['IODE of subframe 3', subframe3.fields.iode, 'lnav_subframe_3'],
    ],
    health: [['health word of subframe 1', subframe1.fields.health, 'lnav_subframe_1']],
    marginal: [
      ['alert flag', lnavHeader.fields.alert],
      ['URA index of subframe 1', subframe1.fields.uraIndex, 'lnav_subframe_1'],
    ],
  },
  L1C: {
    alarms: [],
    health: [['L1C health of subframe 2', cnav2Subframe2.fields.l1cHealth, 'cnav2_frame']],
    marginal: [
      ['URA_ED index of subframe 2', cnav2Subframe2.fields.uraEdIndex, 'cnav2_frame'],
      ['URA_NED0 index of subframe 2', cnav2Subframe2.fields.uraNed0Index, 'cnav2_frame'],
    ],
  },
};

/** The fold reads no field of these. */
const UNREADABLE: readonly DecodedFrame['type'][] = ['bad_preamble', 'lnav_constant_bits', 'cnav_constant_bits'];
const LONGEST_SHOWN_BITS = 30;
const LNAV_DATA_BITS = 24;

function binaryOf(bits: Bits, [first, length]: BitRange): string {
  const shown = Math.min(length, LONGEST_SHOWN_BITS);
  return `${readBits(bits, first, shown).toString(2).padStart(shown, '0')}${shown < length ? '…' : ''}`;
}

/** The latest value of each field that bears on a topic. `frames` are one signal's, in time order. */
export function readingsOn(topic: Topic, signal: Signal, frames: readonly ExplainedFrame[]): BitReading[] {
  const accepted = frames
    .filter(({ outcome }) => outcome === 'accepted')
    .map((frame) => ({ ...frame, type: decodeFrame(frame, frame.time).type }));
  return SOURCES[signal][topic].flatMap(([name, field, wanted]) => {
    const isPreamble = field.parts[0][0] === 1;
    const frame = accepted.findLast(({ type }) =>
      wanted ? type === wanted : isPreamble || !UNREADABLE.includes(type),
    );
    if (!frame) return [];
    const offset = signal === 'L1C' ? SUBFRAME_2_OFFSET : 0;
    const bits = signal === 'L1CA' ? lnavData(frame.bits) : frame.bits;
    const ranges = field.parts.map(([first, length]): BitRange => [first + offset, length]);
    const binary = ranges.map((range) => binaryOf(bits, range)).join('');
    return [{ name, time: formatUtc(frame.time), ranges, binary, value: readField(bits, field, offset) }];
  });
}

export function decidingFrame(frame: ExplainedFrame, marks: readonly BitRange[]): DecidingFrame {
  const { signal, bits, valid, time, stations } = frame;
  const isField = ([, length]: BitRange): boolean => signal === 'L1CA' && valid && length <= LNAV_DATA_BITS;
  return {
    time: formatUtc(time),
    message: `${signal} ${messageName(decodeFrame(frame, time))}`,
    stations,
    hex: bitsToHex(bits, FRAME_BITS[signal]),
    marked: marks.map((range) => ({
      ranges: [range],
      binary: binaryOf(isField(range) ? lnavData(bits) : bits, range),
    })),
  };
}

function messageName(decoded: DecodedFrame): string {
  if ('messageType' in decoded) return `type ${decoded.messageType}`;
  if ('subframe' in decoded) return `subframe ${decoded.subframe}`;
  return decoded.type === 'failed' ? 'frame that failed its check' : 'frame';
}
