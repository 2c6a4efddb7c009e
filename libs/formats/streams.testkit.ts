import {
  bitsToHex,
  cnavHeader,
  frameFromLnavData,
  gpsTime,
  lnavData,
  lnavHeader,
  messageType10,
  readBits,
  sealCnav,
  subframe1,
  towOf,
  weekOf,
  FRAME_SECONDS,
} from '#gps';
import type { FrameReceived, Observation } from '#health';
import { createWriter, type Scenario, simulate } from '#simulator';
import { crc32 } from './framing/crc32.js';
import { createReader, type ReadOptions } from './index.js';

export const START = gpsTime(2380, 370_800);
export const NOW = gpsTime(2450, 100_000);
export const STATION = 'roof';
export const SITE = { latitude: 52, longitude: 5, height: 40 };

/** What one station hears of a few satellites, its position first. */
export function recording(seconds: number, scenario: Partial<Scenario> = {}) {
  const stations = [{ name: STATION, position: SITE }];
  const signals = ['L1CA', 'L2C', 'L5'] as const;
  return simulate({ start: START, stations, elevationMask: -90, prns: [4, 9, 11], signals, ...scenario }, seconds);
}

export function framesOf(observations: readonly Observation[]) {
  return observations.filter((observation) => observation.type === 'frame');
}

export function read(input: Uint8Array | string, options: Partial<ReadOptions> = {}, chunkSizes = [Infinity]) {
  const bytes = Buffer.from(input);
  const reader = createReader({ station: STATION, now: () => NOW, ...options });
  const observations: Observation[] = [];
  for (let at = 0, turn = 0; at < bytes.length; turn++) {
    const chunk = Buffer.from(bytes.subarray(at, (at += chunkSizes[turn % chunkSizes.length])));
    observations.push(...reader.push(chunk));
    // A caller may reuse its buffer.
    chunk.fill(0);
  }
  observations.push(...reader.end());
  return { observations, frames: framesOf(observations), summary: reader.summary() };
}

export function ubxPacket(message: number, payload: Uint8Array) {
  const body = [message >> 8, message & 0xff, payload.length & 0xff, payload.length >> 8, ...payload];
  let [a, b] = [0, 0];
  for (const byte of body) b += a += byte;
  return Buffer.from([0xb5, 0x62, ...body, a & 0xff, b & 0xff]);
}

export function sbfBlock(id: number, body: Uint8Array) {
  const block = Buffer.concat([Buffer.from('$@\0\0\0\0\0\0'), body], 8 + 4 * Math.ceil(body.length / 4));
  block.writeUInt16LE(id, 4);
  block.writeUInt16LE(block.length, 6);
  let crc = 0;
  for (const byte of block.subarray(4)) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x8000 ? 0x11021 : 0);
  }
  block.writeUInt16LE(crc, 2);
  return block;
}

/** RXM-SFRBX alone, without the solutions that would give the reader a clock. */
export function clocklessUbx(frames: readonly FrameReceived[]) {
  return Buffer.concat(frames.map((frame) => createWriter('ubx')([frame]).subarray(-56)));
}

function bytesOf(bits: readonly number[], length: number) {
  return Buffer.from(bitsToHex([...bits, 0], 8 * length), 'hex');
}

/** The ten words of an SBF block, most significant byte first. */
function bigEndianWords(frame: FrameReceived) {
  return Buffer.from(createWriter('sbf')([frame]).subarray(20)).swap32();
}

function hexRow(frame: FrameReceived) {
  const type = { L1CA: 0, L2C: 3, L5: 4, L1C: 5 }[frame.signal];
  return [weekOf(frame.time), towOf(frame.time), frame.prn, type, 38, bigEndianWords(frame).toString('hex')].join('\t');
}

function androidLine(frame: FrameReceived) {
  const type = { L1CA: 257, L2C: 258, L5: 259, L1C: 260 }[frame.signal];
  const bytes = new Int8Array(bigEndianWords(frame).subarray(0, type === 257 ? 40 : 38));
  return ['Nav', frame.prn, type, 1, -1, 1, ...bytes].join(',');
}

function novatelData({ signal, bits }: FrameReceived) {
  if (signal !== 'L1CA') return bytesOf(bits, 38);
  const data = lnavData(bits);
  return Buffer.from(
    Array.from({ length: 30 }, (_, at) => readBits(data, 30 * Math.floor(at / 3) + 8 * (at % 3) + 1, 8)),
  );
}

export function novatelAsciiLog(name: string, start: number, body: (string | number)[]) {
  const text = `${name},COM1,0,50.0,SATTIME,${weekOf(start)},${towOf(start)}.000,02000020,0457,16809;${body}`;
  const crc = crc32(0, Buffer.from(text), 0, text.length) >>> 0;
  return `#${text}*${crc.toString(16).padStart(8, '0')}`;
}

export function novatelLine(frame: FrameReceived, namesSignal = true) {
  const { signal, prn, time } = frame;
  const [start, data] = [time - FRAME_SECONDS[signal], novatelData(frame).toString('hex')];
  const channel = prn + (signal === 'L5' ? 100 : 0);
  if (signal === 'L1CA') return novatelAsciiLog('RAWGPSSUBFRAMEA', start, [1, prn, 1, data, channel]);
  return namesSignal
    ? novatelAsciiLog('GPSCNAVRAWMESSAGEA', start, [channel, prn, `GPS${signal}`, 10, data])
    : novatelAsciiLog('RAWCNAVFRAMEA', start, [channel, prn, 10, data]);
}

export function novatelPacket(id: number, start: number, body: Uint8Array) {
  const packet = Buffer.concat([Buffer.from([0xaa, 0x44, 0x12, 28]), Buffer.alloc(24), body, Buffer.alloc(4)]);
  packet.writeUInt16LE(id, 4);
  packet.writeUInt16LE(body.length, 8);
  packet.writeUInt16LE(weekOf(start), 14);
  packet.writeUInt32LE(towOf(start) * 1000, 16);
  packet.writeInt32LE(crc32(0, packet, 0, packet.length - 4), packet.length - 4);
  return packet;
}

function novatelFrame(frame: FrameReceived) {
  const { signal, prn, time } = frame;
  const numbers = signal === 'L1CA' ? [1, prn, 1] : [1, prn, signal === 'L5' ? 103 : 69, 10];
  const tail = Buffer.alloc(signal === 'L1CA' ? 6 : 2);
  const body = Buffer.concat([Buffer.from(Uint32Array.from(numbers).buffer), novatelData(frame), tail]);
  return novatelPacket(signal === 'L1CA' ? 25 : 2262, time - FRAME_SECONDS[signal], body);
}

type Write = (frames: readonly FrameReceived[]) => Buffer;

function lines(line: (frame: FrameReceived) => string): Write {
  return (frames) => Buffer.from(frames.map((frame) => `${line(frame)}\n`).join(''));
}

export const TEXT_WRITERS = {
  'frame lines': (frames) => Buffer.from(createWriter('lines')(frames)),
  'hex table': lines(hexRow),
  'Android GnssLogger': lines(androidLine),
  'NovAtel ASCII': lines(novatelLine),
} satisfies Record<string, Write>;

export const WRITERS = {
  ...TEXT_WRITERS,
  UBX: (frames) => Buffer.from(createWriter('ubx')(frames)),
  'UBX without a clock': clocklessUbx,
  SBF: (frames) => Buffer.from(createWriter('sbf')(frames)),
  'NovAtel binary': (frames) => Buffer.concat(frames.map(novatelFrame)),
} satisfies Record<string, Write>;

/** The frame with other fields, and still passing its check. */
export function rewritten(frame: FrameReceived, fields: { tow?: number; weekNumber?: number; preamble?: number }) {
  const isLnav = frame.signal === 'L1CA';
  const bits = isLnav ? lnavData(frame.bits) : [...frame.bits];
  (isLnav ? lnavHeader : cnavHeader).write(bits, fields);
  (isLnav ? subframe1 : messageType10).write(bits, fields);
  return { ...frame, bits: isLnav ? frameFromLnavData(bits).bits : sealCnav(bits) };
}

export function statesWeek({ signal, bits }: FrameReceived) {
  return signal === 'L1CA' ? lnavHeader.read(lnavData(bits)).subframe === 1 : cnavHeader.read(bits).messageType === 10;
}

export function failed(frame: FrameReceived): FrameReceived {
  return { ...frame, valid: false, bits: frame.bits.map((word, index) => (index === 4 ? word ^ 0x1000 : word)) };
}
