import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FRAME_SECONDS, isPrn, WEEK_SECONDS } from '#gps';
import { lacks, SHARED } from '../../test/support/requirements.js';
import { InputError } from './index.js';
import {
  failed,
  framesOf,
  novatelPacket,
  read,
  recording,
  rewritten,
  sbfBlock,
  START,
  ubxPacket,
  WRITERS,
} from './streams.testkit.js';

const frames = framesOf(recording(90));
const seeded = { seed: 1019, numRuns: 60 };
const bytePokes = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 255))), { maxLength: 6 });

function poked(bytes: Uint8Array, pokes: [number, number][]) {
  const copy = Buffer.from(bytes);
  for (const [at, value] of pokes) copy[at % copy.length] = value;
  return copy;
}

const plain = (frame) => Object.fromEntries(Object.entries(frame).filter(([, value]) => value !== undefined));

/** Whatever went in, what comes out must be fit to store. */
function readSoundly(...input: Parameters<typeof read>) {
  try {
    const result = read(...input);
    const unfit = result.observations.filter((each) => {
      if (each.type === 'notice') return false;
      if (!Number.isSafeInteger(each.time) || each.time < 0) return true;
      if (each.type === 'position') return !each.position.every(Number.isFinite);
      return each.type === 'frame' && (!isPrn(each.prn) || each.time % FRAME_SECONDS[each.signal] !== 0);
    });
    expect(unfit).toEqual([]);
    return result;
  } catch (error) {
    if (error instanceof InputError) return { refused: error.message, frames: [] };
    throw error;
  }
}

test.each([
  ['UBX', [0x0213, 0x0211, 0x0215, 0x0210, 0x0107, 0x0106, 0x0120, 0x0b31], 6, 2, ubxPacket],
  ['SBF', [4017, 4018, 4019, 4221, 4006, 4007, 5891], 8, 0, sbfBlock],
  ['NovAtel binary', [25, 42, 1066, 2262, 7, 41], 28, 4, (id, body) => novatelPacket(id, START, body)],
])('%s: nonsense under a good checksum does no harm to the stream around it', (format, ids, head, tail, seal) => {
  const write = WRITERS[format];
  const body = write([frames[0]])
    .subarray(format === 'UBX' ? 100 : 0)
    .subarray(head, -tail || undefined);
  const payload = fc.oneof(
    fc.uint8Array({ maxLength: 260, size: 'max' }),
    bytePokes.map((pokes) => poked(body, pokes)),
  );
  const property = fc.property(fc.array(fc.tuple(fc.constantFrom(...ids), payload), { maxLength: 4 }), (packets) => {
    const nonsense = packets.map(([id, bytes]) => seal(id, bytes));
    const got = readSoundly(Buffer.concat([write(frames.slice(0, 54)), ...nonsense, write(frames.slice(54))]));
    // `arrayContaining` would compare every frame with every other.
    const isKept = (frame) =>
      got.frames.some(
        (each) => each.time === frame.time && each.prn === frame.prn && isDeepStrictEqual(plain(each), plain(frame)),
      );
    expect(frames.filter((frame) => !isKept({ ...frame, mislabelled: undefined }))).toEqual([]);
  });
  fc.assert(property, seeded);
});

test.each(['frame lines', 'UBX', 'UBX without a clock'])('%s: no disorder makes dating lose a frame', (format) => {
  const seconds = fc.integer({ min: 0, max: WEEK_SECONDS / 6 + 20 }).map((count) => count * 6);
  const change = fc.oneof(
    fc.constant(failed),
    seconds.map((tow) => (frame) => rewritten(frame, { tow })),
    fc.nat(8191).map((weekNumber) => (frame) => rewritten(frame, { weekNumber })),
    seconds.map((error) => (frame) => ({ ...frame, time: frame.time - 20 * error })),
  );
  const run = fc.tuple(fc.nat(frames.length), fc.integer({ min: 1, max: 12 }), change);
  const property = fc.property(fc.array(run, { maxLength: 6 }), fc.boolean(), (runs, live) => {
    const spoilt = frames.map((frame, index) =>
      runs.reduce(
        (each, [from, length, spoil]) => (index >= from && index < from + length ? spoil(each) : each),
        frame,
      ),
    );
    const { frames: got, summary } = readSoundly(WRITERS[format](spoilt), { live });
    expect(got.length + (summary.skipped['frames of an unknown week'] ?? 0)).toBe(frames.length);
  });
  fc.assert(property, { ...seeded, numRuns: 200 });
});

describe.skipIf(lacks('shared'))('a damaged sample reads the same however it is chunked', () => {
  test.each([
    'captures/2008-05-26-legacy-sfrb.ubx',
    'captures/2017-05-01-android.txt',
    'captures/2022-05-11-lnav.sbf',
    'captures/2025-08-21-cnav.txt',
    'archive/20190529hiroshima.rtcm',
    'archive/Example_GPS_Rinex400.n',
    'archive/brdc2800.15n',
    'archive/brdc2800.15n.Z',
    'archive/orekit_sem_862.al3',
    'archive/orekit_yuma_862.txt',
    'notices/2022001.nnu',
  ])('%s', (name) => {
    const sample = readFileSync(join(SHARED, 'data', name)).subarray(0, 12_000);
    const property = fc.property(bytePokes, fc.integer({ min: 1, max: 700 }), (pokes, size) => {
      expect(readSoundly(poked(sample, pokes), {}, [size])).toEqual(readSoundly(poked(sample, pokes)));
    });
    fc.assert(property, { ...seeded, numRuns: 15 });
  });
});
