import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  bitsToHex,
  distance,
  geodeticToEcef,
  gpsTime,
  invertBits,
  lnavData,
  sealCnav2,
  statedTow,
  statedWeek,
  subframe3Passes,
  towOf,
  writeBits,
} from '#gps';
import { lacks, SHARED } from '../../../test/support/requirements.js';
import {
  clocklessUbx,
  failed,
  framesOf,
  novatelAsciiLog,
  novatelLine,
  novatelPacket,
  read,
  recording,
  sbfBlock,
  SITE,
  START,
  ubxPacket,
  WRITERS,
} from '../streams.testkit.js';
import { l1cFrame } from './l1c-symbols.js';
import { bigEndianWord } from './words.js';

const frames = framesOf(recording(60));
const lnav = frames.filter(({ signal }) => signal === 'L1CA');
const capture = (name) => readFileSync(join(SHARED, 'data', 'captures', name));

describe('frame lines', () => {
  const frame = frames.find(({ signal }) => signal === 'L5');
  const good = { prn: frame.prn, signal: 'L5', week: 2380, tow: towOf(frame.time), bits: bitsToHex(frame.bits, 300) };
  const line = (changes = {}) => `${JSON.stringify({ ...good, ...changes })}\n`;

  test.each([
    { bits: `${good.bits}fffff` },
    { bits: bitsToHex(invertBits(frame.bits, 300), 300) },
    { prn: 'G04', week: '2380', signal: 'l5', station: null },
  ])('accept %j', (changes) => {
    expect(read(line(changes)).frames).toEqual([frame]);
  });

  test.each([
    ['prn', 64],
    ['prn', 1.5],
    ['signal', 'E1'],
    ['week', -1],
    ['week', null],
    ['tow', 604_801],
    ['bits', good.bits.slice(1)],
    ['bits', `z${good.bits}`],
    ['station', 'a\u0007b'],
    ['station', {}],
    ['station', '..'],
  ])('name the line and field for %s = %j', (field, value) => {
    const { frames: got, summary } = read(line() + line({ [field]: value }));
    expect(got).toEqual([frame]);
    expect(summary.problems).toEqual([{ line: 2, cause: expect.stringContaining(`"${field}" must`) }]);
  });

  test('name their own station, in Latin-1 too, unless one is forced', () => {
    const input = Buffer.from(line({ station: 'Tromsø' }), 'latin1');
    expect(read(input).frames[0].station).toBe('Tromsø');
    expect(read(input, { forceStation: true }).frames[0].station).toBe('roof');
  });

  test('may be the lines of a JSON array, but not spread over several', () => {
    expect(read(`[${line().trim()},\n${line().trim()}]`).frames).toEqual([frame, frame]);
    expect(() => read(JSON.stringify([good], undefined, 2))).toThrow('Line 3: the line is not one whole JSON object');
  });

  test('may not name stations without end', () => {
    const input = Array.from({ length: 10_001 }, (_, station) => line({ station })).join('');
    expect(() => read(input)).toThrow('more than 10000 stations');
  });

  test('name a position in a week that cannot be stored, and announce none with a frame of such a week', () => {
    const position = (week) => line({ bits: undefined, week, position: SITE });
    const late = WRITERS['frame lines'](framesOf(recording(60, { start: gpsTime(4000, 0) })));
    const { observations, summary } = read(position(2380) + late + position(4000));
    expect(observations.filter(({ type }) => type === 'position').map(({ time }) => time)).toEqual([frame.time]);
    expect(summary.problems).toEqual([{ line: 77, cause: 'the "week" of a position must be before 3550, in 2048' }]);
  });

  test('refuse a position that is no place', () => {
    const { summary } = read(line() + line({ bits: undefined, position: { latitude: 91, longitude: 0 } }));
    expect(summary.problems).toEqual([{ line: 2, cause: expect.stringContaining('"position" must') }]);
  });
});

describe('UBX', () => {
  const edited = (list, edit) =>
    Buffer.concat(
      list.map((frame) => {
        const payload = clocklessUbx([frame]).subarray(6, -2);
        edit(payload, frame);
        return ubxPacket(0x0213, payload);
      }),
    );

  test.each([
    ['another constellation', 0, 2, 'frames of other constellations'],
    ['PRN 0', 1, 0, 'messages with an impossible length, count or PRN'],
    ['an unknown signal', 2, 1, 'frames of other GPS signals'],
    ['an impossible count', 4, 200, 'messages with an impossible length, count or PRN'],
  ])('skips and counts %s', (_, at, value, cause) => {
    const odd = edited(frames.slice(0, 1), (payload) => (payload[at] = value));
    expect(read(Buffer.concat([odd, clocklessUbx(frames)]))).toMatchObject({
      frames,
      summary: { skipped: { [cause]: 1 } },
    });
  });

  test('reads L2C from firmware that gives no signal ID', () => {
    const dual = frames.filter(({ signal }) => signal !== 'L5');
    expect(read(edited(dual, (payload) => (payload[2] = 0))).frames).toEqual(dual);
  });

  test('reads LNAV from converters that leave bit 31 clear', () => {
    const input = edited(lnav, (payload) => {
      for (let at = 11; at < 48; at += 4) payload[at] &= 0x3f;
    });
    expect(read(input).frames).toEqual(lnav);
  });

  test('reads legacy subframes, dated by RXM-RAW, and the position in NAV-SOL', () => {
    const raw = Buffer.alloc(8);
    raw.writeInt32LE(towOf(START) * 1000);
    raw.writeUInt16LE(2380 - 1024, 4);
    const solution = Buffer.alloc(52);
    solution.set([3, 1], 10);
    [3e8, 4e8, 3.95e8].forEach((value, axis) => solution.writeInt32LE(value, 12 + 4 * axis));
    const subframes = lnav.map(({ prn, bits }) => {
      const words = Buffer.from(Int32Array.from(lnavData(bits), (word) => word >> 6).buffer);
      return ubxPacket(0x0211, Buffer.concat([Buffer.from([0, prn]), words]));
    });
    const got = read(Buffer.concat([ubxPacket(0x0210, raw), ubxPacket(0x0106, solution), ...subframes]));
    expect(got.frames).toEqual(lnav.map((frame) => ({ ...frame, time: frame.time - gpsTime(1024, 0) })));
    expect(got.observations[0]).toMatchObject({ position: [3e6, 4e6, 3.95e6] });
  });
});

describe('SBF', () => {
  const resealed = (frame, edit) => {
    const block = WRITERS.SBF([frame]);
    edit(block);
    return sbfBlock(block.readUInt16LE(4), block.subarray(8));
  };

  test('dates a block without a stamp by its content', () => {
    const unstamped = lnav.slice(0, 4).map((frame) => resealed(frame, (block) => block.fill(0xff, 8, 14)));
    expect(read(Buffer.concat(unstamped)).frames).toEqual(lnav.slice(0, 4));
  });

  test('does not take the zeros of a failed block for a bad preamble', () => {
    const zeros = resealed(lnav[0], (block) => block.fill(0, 15));
    expect(read(Buffer.concat([zeros, WRITERS.SBF(frames)])).frames).toEqual(frames);
  });
});

describe('L1C', () => {
  const l1c = framesOf(recording(120, { start: gpsTime(2380, 7140), signals: ['L1C'] }));

  test.each(['frame lines', 'SBF', 'hex table'])('is read from %s, across a two-hour boundary', (format) => {
    expect(l1c.length).toBeGreaterThan(5);
    expect(read(WRITERS[format](l1c)).frames).toEqual(l1c);
  });

  test('with the default message in subframe 3 contradicts nothing', () => {
    const bits = [...l1c[0].bits];
    writeBits(bits, 1, 9, 511);
    for (let bit = 0; bit < 250; bit += 2) writeBits(bits, 610 + bit, 2, 0b10);
    const frame = { ...l1c[0], bits: sealCnav2(bits) };
    expect(read(WRITERS.SBF([frame])).frames).toEqual([frame]);
  });

  test('contradicts a stamp that is one frame off', () => {
    const late = { ...l1c[0], time: l1c[0].time + 18 };
    expect(read(WRITERS.SBF([late])).frames).toEqual([{ ...late, mislabelled: 'time' }]);
  });
});

test('a hex table reads the same from a spreadsheet, and names a cut row', () => {
  const table = WRITERS['hex table'](frames).toString();
  const { frames: got, summary } = read(`week;tow\n${table.replaceAll('\t', '.0;')}${table.slice(0, 50)}`);
  expect(got).toEqual(frames);
  expect(summary.problems).toEqual([{ line: frames.length + 2, cause: 'type 0 needs 40 whole bytes of hex' }]);
});

describe('NovAtel', () => {
  test("tells RAWCNAVFRAME's signal by its duration, and a failed frame's by its channel", () => {
    const spoilt = frames.map((frame) => (frame.signal !== 'L1CA' && frame.time > START + 40 ? failed(frame) : frame));
    expect(read(spoilt.map((frame) => novatelLine(frame, false)).join('\r\n')).frames).toEqual(spoilt);
  });

  test('reads BESTPOS in both forms', () => {
    const body = Buffer.alloc(72);
    [52, 5, -5].forEach((value, index) => body.writeDoubleLE(value, 8 + 8 * index));
    body.writeFloatLE(45, 32);
    const ascii = `${novatelAsciiLog('BESTPOSA', START, ['SOL_COMPUTED', 'SINGLE', 52, 5, -5, 45, 'WGS84'])}\r\n`;
    for (const log of [novatelPacket(42, START, body), Buffer.from(ascii)]) {
      const [located] = read(Buffer.concat([log, WRITERS['NovAtel binary'](frames)])).observations;
      expect(distance(located.position, geodeticToEcef(SITE))).toBeLessThan(0.01);
    }
  });

  test('refuses a line whose CRC is wrong', () => {
    const { summary } = read(`${novatelLine(lnav[0])}\n${novatelLine(lnav[1]).replace('COM1', 'COM2')}`);
    expect(summary).toMatchObject({ frames: { L1CA: 1 }, problems: [{ line: 2 }] });
  });
});

describe.skipIf(lacks('shared'))('real recordings', () => {
  test("the CNAV-2 decoder agrees with a receiver's stamps on QZSS frames, without being told them", () => {
    const rows = capture('qzss-cnav2.txt').toString().trim().split('\n');
    for (const [week, tow, , , , hex] of rows.filter((_, index) => index % 10 === 0).map((row) => row.split(/\s+/))) {
      const bytes = Buffer.from(hex, 'hex');
      const frame = l1cFrame((index) => bigEndianWord(bytes, 4 * index), 0);
      expect([statedWeek(frame), statedTow(frame), subframe3Passes(frame.bits)]).toEqual([+week, +tow, true]);
    }
  });

  test("a signal simulator's L1C frames all pass, and agree with their stamps", () => {
    const { summary } = read(capture('spirent-l1c.jsonl'));
    expect(summary).toMatchObject({ frames: { L1C: 138 }, failedFrames: 0, mislabelledFrames: 0, skipped: {} });
  });

  test('QZSS is named and counted, not judged', () => {
    expect(() => read(capture('qzss-cnav2.txt'))).toThrow(/QZSS frames: 988.*only GPS is judged/);
  });

  test("a phone's log is dated by its clock, and its filler is skipped", () => {
    const { observations, frames: got, summary } = read(capture('2017-05-01-android.txt'));
    expect(summary).toMatchObject({ frames: { L1CA: 891 }, failedFrames: 0, mislabelledFrames: 0, warnings: [] });
    expect(summary.skipped['frames that the receiver never received']).toBe(2);
    expect(got[0].time).toBe(gpsTime(1947, 132_672));
    const site = geodeticToEcef({ latitude: 53.071, longitude: -1.3896, height: 185 });
    expect(distance(observations[0].position, site)).toBeLessThan(100);
  });

  test.each(['2024-02-02-prn27-unhealthy.ubx', '2026-04-18-l1-l2c-l5.ubx', 'simulator-all-cnav-types.ubx'])(
    '%s has no failed or mislabelled frame, and reads the same live',
    (name) => {
      const { frames: got, summary } = read(capture(name));
      expect(summary).toMatchObject({ failedFrames: 0, mislabelledFrames: 0 });
      const brief = (list) => list.map(({ time, bits, mislabelled }) => [time, bits, mislabelled]).join('\n');
      expect(brief(read(capture(name), { live: true }, [1460]).frames)).toBe(brief(got));
    },
  );
});
