import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createReader, InputError } from './index.js';
import {
  failed,
  framesOf,
  NOW,
  read,
  recording,
  STATION,
  TEXT_WRITERS,
  ubxPacket,
  WRITERS,
} from './streams.testkit.js';

const frames = framesOf(recording(120));
const key = ({ prn, signal, time, bits, mislabelled }) => [prn, signal, time, bits, mislabelled].join();
const chunkSizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1, maxLength: 8 });
const seeded = { seed: 20_261_220, numRuns: 25 };

function errorOf(...input: Parameters<typeof read>) {
  try {
    read(...input);
  } catch (error) {
    if (error instanceof InputError) return { kind: error.kind, message: error.message };
    throw error;
  }
  return undefined;
}

describe.each(Object.entries(WRITERS))('%s', (_, write) => {
  const bytes = write(frames);

  test('gives back every frame with its time', () => {
    const { frames: got, summary } = read(bytes);
    expect(got).toEqual(frames);
    expect(summary).toMatchObject({ frames: { L1CA: 60, L2C: 30, L5: 60, L1C: 0 }, skipped: {}, warnings: [] });
  });

  test('passes on a frame that fails its CRC', () => {
    const index = frames.findIndex((frame, at) => at > 70 && frame.signal === 'L5');
    const spoilt = frames.with(index, failed(frames[index]));
    expect(read(write(spoilt))).toMatchObject({ frames: spoilt, summary: { failedFrames: 1 } });
  });

  const edit = fc.record({
    at: fc.nat(bytes.length - 1),
    removed: fc.nat(20),
    added: fc.oneof(
      fc.uint8Array({ maxLength: 20 }),
      fc
        .constantFrom('b5620213ff1f', 'b56202133000', '24400000b10f0010', 'aa44121c19000000ff0f', 'd303ff', '0d0a')
        .map((hex) => Buffer.from(hex, 'hex')),
    ),
  });
  const mutated = (edits) =>
    edits.reduce(
      (all, { at, removed, added }) => Buffer.concat([all.subarray(0, at), added, all.subarray(at + removed)]),
      bytes,
    );

  test('loses only the frames that damage touches, however it is chunked', () => {
    const property = fc.property(fc.array(edit, { maxLength: 5 }), chunkSizes, fc.boolean(), (edits, sizes, live) => {
      const whole = read(mutated(edits), { live });
      const got = new Set(whole.frames.map(key));
      expect(frames.filter((frame) => !got.has(key(frame))).length).toBeLessThanOrEqual(2 * edits.length);
      expect(read(mutated(edits), { live }, sizes)).toEqual(whole);
    });
    fc.assert(property, { ...seeded, numRuns: 40 });
  });

  test('reads a stream that starts and ends in mid-frame', () => {
    const got = read(bytes.subarray(write(frames.slice(0, 1)).length - 9, -9)).frames;
    expect(got).toEqual(frames.slice(1, -1));
  });

  test('live, gives each frame in the push that completes it', () => {
    const reader = createReader({ station: STATION, now: () => NOW, live: true });
    reader.push(write(frames.slice(0, 60)));
    for (const frame of frames.slice(60)) expect(reader.push(write([frame]))).toEqual([frame]);
  });
});

describe.each(Object.entries(TEXT_WRITERS))('%s as people save it', (name, write) => {
  const text = write(frames).toString();
  const utf16 = (content) => Buffer.from(content, 'utf16le');
  test.each(
    Object.entries({
      'a byte-order mark': `\ufeff${text}`,
      'UTF-16LE': utf16(`\ufeff${text}`),
      'UTF-16BE': utf16(`\ufeff${text}`).swap16(),
      'UTF-16LE without a mark': utf16(text),
      'UTF-16BE without a mark': utf16(text).swap16(),
      CRLF: text.replaceAll('\n', '\r\n'),
      CR: text.replaceAll('\n', '\r'),
      'a Latin-1 title and blank lines': Buffer.from(`Übersicht µ Ó ª\n\n${text.replaceAll('\n', '\n\n')}`, 'latin1'),
      'no last line end': text.trimEnd(),
      'gzip of UTF-16': gzipSync(utf16(`\ufeff${text}`)),
      // NovAtel's CRC covers the letters.
      ...(name !== 'NovAtel ASCII' && { capitals: text.toUpperCase().replaceAll('ROOF', STATION) }),
    }),
  )('%s', (_, input) => {
    expect(read(input, {}, [33, 7]).frames).toEqual(frames);
  });
});

describe('a mixed stream', () => {
  const nmea = Buffer.from('$GNGGA,120000.00,,,,,0,00,99.99,,,,,,*7B\r\n');

  test('names each protocol and counts what it skips', () => {
    const packets = frames.flatMap((frame) => [WRITERS['UBX without a clock']([frame]), nmea]);
    const input = Buffer.concat([
      Buffer.from('# roof antenna\n'),
      ...packets,
      Buffer.alloc(5),
      ubxPacket(0x0a04, nmea),
    ]);
    const { frames: got, summary } = read(input);
    expect(got).toEqual(frames);
    expect(summary.formats).toEqual(['UBX', 'NMEA']);
    expect(summary.skipped).toEqual({
      'comment lines': 1,
      'NMEA sentences': frames.length,
      'bytes outside any message': 5,
      'other UBX messages': 1,
    });
  });

  test('live, is not stalled by a false sync with a great length', () => {
    const reader = createReader({ station: STATION, now: () => NOW, live: true });
    reader.push(Buffer.concat([WRITERS.SBF(frames.slice(0, 30)), Buffer.from('b5620215f01f', 'hex')]));
    expect(reader.push(WRITERS.SBF([frames[30]]))).toEqual([frames[30]]);
  });

  test('survives a flood of false syncs', () => {
    const flood = Buffer.alloc(600_000, 'b5620215f01f', 'hex');
    for (const live of [false, true]) {
      expect(read(Buffer.concat([flood, WRITERS.UBX(frames)]), { live }, [4096]).frames).toEqual(frames);
    }
  });

  test('refuses an endless line, and reads on after it', () => {
    const input = `${'x'.repeat(100_000)}\r\n{"prn":\r\n${TEXT_WRITERS['frame lines'](frames)}`;
    const { frames: got, summary } = read(input, {}, [1000]);
    expect(got).toEqual(frames);
    expect(summary.problems).toEqual([
      { line: 1, cause: 'the line is longer than 16384 bytes' },
      { line: 2, cause: 'the line is not one whole JSON object' },
    ]);
    expect(read(input).summary).toEqual(summary);
  });
});

describe('gzip', () => {
  const many = framesOf(recording(900));
  const zipped = gzipSync(WRITERS.SBF(many));

  test('reads joined members, however they are chunked', () => {
    const joined = Buffer.concat([
      gzipSync(WRITERS.SBF(frames.slice(0, 50))),
      gzipSync(''),
      gzipSync(WRITERS.SBF(frames.slice(50))),
    ]);
    const property = fc.property(chunkSizes, fc.boolean(), (sizes, live) => {
      expect(read(joined, { live }, sizes)).toMatchObject({
        frames,
        summary: { formats: ['gzip', 'SBF'], warnings: [] },
      });
    });
    fc.assert(property, seeded);
  });

  test('a cut file yields its frames up to the cut, and a warning', () => {
    const { frames: got, summary } = read(zipped.subarray(0, -100));
    expect(got.length).toBeGreaterThan(many.length - 30);
    expect(got).toEqual(many.slice(0, got.length));
    expect(summary.warnings).toEqual(['The gzip data is cut short or damaged.']);
  });

  test('a wrong checksum is reported in any member', () => {
    const wrong = Buffer.from(zipped);
    wrong[wrong.length - 8] ^= 1;
    expect(read(wrong).summary.warnings).toHaveLength(1);
    expect(read(Buffer.concat([wrong, zipped])).summary.warnings).toEqual([expect.stringContaining('checksum')]);
  });

  test('bytes after the last member cost no frame', () => {
    expect(read(Buffer.concat([zipped, Buffer.alloc(512)])).frames).toEqual(many);
  });

  test('damage keeps what came before it, however it is chunked', () => {
    const place = fc.integer({ min: 5000, max: zipped.length - 1 });
    const property = fc.property(place, fc.integer({ min: 1, max: 255 }), chunkSizes, (at, flip, sizes) => {
      const damaged = Buffer.from(zipped);
      damaged[at] ^= flip;
      const whole = read(damaged);
      expect(whole.frames.slice(0, 100)).toEqual(many.slice(0, 100));
      expect(read(damaged, {}, sizes).summary).toEqual(whole.summary);
    });
    fc.assert(property, seeded);
  });

  test('stops while expanding once past the limit', () => {
    const reader = createReader({ station: STATION, now: () => NOW, maxExpandedBytes: 100_000 });
    expect(() => reader.push(gzipSync(Buffer.alloc(20_000_000)))).toThrow('more than the limit of 100000 bytes');
  });

  test('may be nested three deep and no more', () => {
    const thrice = gzipSync(gzipSync(zipped));
    expect(read(thrice).frames).toEqual(many);
    expect(errorOf(gzipSync(thrice))?.kind).toBe('too_large');
  });
});

describe('input that holds nothing', () => {
  test.each([
    ['no bytes', '', 'empty', 'UBX-RXM-SFRBX'],
    ['blank lines', '\ufeff\r\n \r\n', 'empty', 'empty'],
    ['an empty gzip', gzipSync(''), 'empty', 'empty'],
    ['prose', 'Dear all,\nplease find attached\n', 'unknown_format', 'expected UBX'],
    ['xz', Buffer.from('fd377a585a00', 'hex'), 'unknown_format', 'xz archive: unpack it'],
    [
      'a Galileo table',
      `2380\t370801\t 19\t0\t 30\t${'55'.repeat(30)}\n2380 370801 19 2 30 ${'55'.repeat(30)}`,
      'no_gps_data',
      'other constellations: 2). These frames are of another system, such as Galileo',
    ],
    [
      "a phone's Galileo messages",
      `Nav,11,1537,1,1,1,${Array(29).fill(0)}`,
      'no_gps_data',
      'holds navigation messages, but',
    ],
    [
      "a phone's measurements",
      'Raw,5006,26000000000,,,,0.0,10.0,,,0',
      'no_gps_data',
      'Switch on "Navigation Messages"',
    ],
    ['NMEA alone', '$GPGGA,1,2*00\r\n', 'no_gps_data', 'GPSRawCA'],
    ['UBX without subframes', ubxPacket(0x0a04, Buffer.alloc(40)), 'no_gps_data', 'Enable UBX-RXM-SFRBX'],
    ['bad frame lines', '{"prn":5,"week":2380}', 'no_gps_data', 'Line 1: "tow" must be'],
  ])('%s', (_, input, kind, message) => {
    expect(errorOf(input)).toEqual({ kind, message: expect.stringContaining(message) });
  });

  test('random bytes are refused with a cause', () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 3000, size: 'max' }), (bytes) => errorOf(bytes) !== undefined),
      { ...seeded, numRuns: 200 },
    );
  });
});
