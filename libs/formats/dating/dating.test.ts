import { describe, expect, test } from 'vitest';
import {
  cnavHeader,
  distance,
  geodeticToEcef,
  gpsTime,
  messageType33,
  sealCnav,
  towOf,
  WEEK_SECONDS,
  weekOf,
  writeBits,
} from '#gps';
import { createWriter } from '#simulator';
import { createReader } from '../index.js';
import {
  clocklessUbx,
  failed,
  framesOf,
  NOW,
  read,
  recording,
  rewritten,
  SITE,
  START,
  statesWeek,
  STATION,
  WRITERS,
} from '../streams.testkit.js';

const frames = framesOf(recording(240));
const lnav = frames.filter(({ signal }) => signal === 'L1CA');
const lines = WRITERS['frame lines'];
const stampedOff = (list, seconds) => list.map((frame) => ({ ...frame, time: frame.time + seconds }));
const labels = (list) => list.map(({ mislabelled }) => mislabelled);
const wrongOnly = (index, list = frames) => list.map((_, at) => (at === index ? 'time' : undefined));
const judged = (list) => list.filter(({ mislabelled }) => mislabelled === undefined);

describe.each(['frame lines', 'SBF', 'UBX', 'UBX without a clock'])('%s', (format) => {
  const write = WRITERS[format];

  describe.each([false, true])('live: %s', (live) => {
    test.each([0, 100, frames.length - 1])('a wrong time of week mislabels only its own frame (%i)', (index) => {
      for (const error of [-3600, 120, 86_400]) {
        const corrupt = rewritten(frames[index], { tow: towOf(frames[index].time) + error });
        const got = read(write(frames.with(index, corrupt)), { live }).frames;
        expect(labels(got)).toEqual(wrongOnly(index));
        expect(judged(got)).toEqual(frames.toSpliced(index, 1));
      }
    });

    test.each([0, 100])('a wrong week mislabels only its own frame (after %i)', (after) => {
      const index = frames.findIndex((frame, at) => at >= after && statesWeek(frame));
      const got = read(write(frames.with(index, rewritten(frames[index], { weekNumber: 2111 }))), { live }).frames;
      expect(labels(got)).toEqual(wrongOnly(index));
      expect(got.map(({ time }) => time)).toEqual(frames.map(({ time }) => time));
    });

    test.each([
      ['a gap', 600],
      ['the next day', 86_400],
      ['an hour back', -3600],
      ['another year', -60 * WEEK_SECONDS + 7200],
    ])('follows a jump: %s', (_, jump) => {
      const joined = [...frames, ...framesOf(recording(120, { start: START + jump }))];
      expect(read(write(joined), { live }).frames).toEqual(joined);
    });
  });

  test('one satellite with a wrong week does not discredit the receiver', () => {
    const isWrong = (frame) => frame.prn === 9 && statesWeek(frame);
    const got = read(write(frames.map((frame) => (isWrong(frame) ? rewritten(frame, { weekNumber: 2111 }) : frame))));
    expect(judged(got.frames)).toEqual(frames.filter((frame) => !isWrong(frame)));
  });

  test('crosses the end of the week, while a data set still names the old one', () => {
    const boundary = gpsTime(2381, 0);
    const lagging = framesOf(recording(600, { start: boundary - 120 })).map((frame) =>
      statesWeek(frame) ? rewritten(frame, { weekNumber: 2380 }) : frame,
    );
    expect(read(write(lagging)).frames).toEqual(lagging);
  });

  test('a frame that names another satellite is mislabelled', () => {
    const index = frames.findIndex(({ signal }, at) => at > 50 && signal === 'L5');
    const got = read(write(frames.with(index, { ...frames[index], prn: 30 }))).frames;
    expect(got).toEqual(frames.with(index, { ...frames[index], prn: 30, mislabelled: 'prn' }));
  });

  test('a bad preamble or constant bits keep their label, whatever their fields say', () => {
    const index = frames.findIndex((frame, at) => at > 50 && frame.signal === 'L5' && statesWeek(frame));
    const ones = [...frames[index].bits];
    for (let bit = 39; bit <= 276; bit++) writeBits(ones, bit, 1, 1);
    cnavHeader.write(ones, { prn: 63, tow: 6 });
    for (const odd of [
      rewritten(frames[index], { preamble: 0x8a, tow: 6 }),
      { ...frames[index], bits: sealCnav(ones) },
    ]) {
      expect(read(write(frames.with(index, odd))).frames).toEqual(frames.with(index, odd));
    }
  });

  test.each([
    ['one satellite, at the start', (frame) => frame.prn === 4 && frame.time <= START + 60],
    ['one satellite, midway', (frame) => frame.prn === 11 && frame.time > START + 60 && frame.time <= START + 150],
    ['every satellite, midway', (frame) => frame.time > START + 60 && frame.time <= START + 150],
    ['every satellite, at the end', (frame) => frame.time > START + 150],
  ])('failed frames keep their slots: %s', (_, fails) => {
    const spoilt = frames.map((frame) => (fails(frame) ? failed(frame) : frame));
    expect(read(write(spoilt)).frames).toEqual(spoilt);
  });
});

describe.each(['frame lines', 'SBF', 'UBX'])('a receiver with a wrong clock, in %s', (format) => {
  const write = WRITERS[format];
  const noisy = frames.map((frame, index) => (index % 7 === 3 ? failed(frame) : frame));
  const errors = [-WEEK_SECONDS, WEEK_SECONDS, -1024 * WEEK_SECONDS, 3600, -120];

  test.each(errors)('has none of its frames judged (%i s)', (error) => {
    const got = read(write(stampedOff(noisy, error))).frames;
    expect(labels(got)).toEqual(noisy.map(() => 'time'));
  });

  test.each(errors)('is judged again once it is right (%i s)', (error) => {
    const isOff = ({ time }) => time > START + 60 && time <= START + 180;
    const input = write(noisy.map((frame) => (isOff(frame) ? stampedOff([frame], error)[0] : frame)));
    for (const live of [false, true]) {
      const got = judged(read(input, { live }).frames);
      // The corrected clock of a UBX stream also vouches for the slot just before it.
      const settled = (frame) => frame.valid && frame.time !== START + 180;
      expect(got.filter(settled)).toEqual(noisy.filter((frame) => settled(frame) && !isOff(frame)));
      expect(got.filter(({ time }) => time < START || time > START + 240)).toEqual([]);
    }
  });

  test('is caught from its first live frame, when it is whole weeks off the present', () => {
    const got = read(write(stampedOff(noisy, -WEEK_SECONDS)), { live: true, now: () => START });
    expect(judged(got.frames)).toEqual([]);
    expect(got.summary.warnings).toEqual([expect.stringContaining("receiver's week contradicts")]);
  });

  test('cannot pass a wrong week off as the lag after a week boundary', () => {
    const early = framesOf(recording(120, { start: gpsTime(2380, 1800) }));
    expect(judged(read(write(stampedOff(early, WEEK_SECONDS))).frames)).toEqual([]);
  });
});

test("one station's wrong week does not touch another in the same input", () => {
  const mixed = frames.flatMap((frame) => [frame, { ...frame, station: 'late', time: frame.time - WEEK_SECONDS }]);
  expect(judged(read(lines(mixed)).frames)).toEqual(frames);
});

test("a failed frame's stamp is snapped to the slot grid", () => {
  const spoilt = frames.map(failed);
  expect(read(lines(stampedOff(spoilt, 1.4))).frames).toEqual(spoilt);
});

test('failed frames before any good one count back from it, to within a slot', () => {
  const spoilt = frames.map((frame) => (frame.time <= START + 60 ? failed(frame) : frame));
  const got = read(clocklessUbx(spoilt)).frames;
  expect(new Set(got.map(({ time }, index) => time - spoilt[index].time))).toEqual(new Set([0, 6]));
});

test('a failed subframe after a missed one takes the slot that its intact HOW names', () => {
  const spoilt = lnav
    .filter(({ prn, time }) => prn !== 4 || time !== START + 120)
    .map((frame) => (frame.prn === 4 && frame.time > START + 120 ? failed(frame) : frame));
  expect(read(clocklessUbx(spoilt)).frames).toEqual(spoilt);
});

test('a failed frame that two channels report takes one slot', () => {
  const doubled = frames.flatMap((frame) =>
    frame.prn === 9 && frame.time > START + 60 ? [failed(frame), failed(frame)] : frame,
  );
  expect(read(clocklessUbx(doubled)).frames).toEqual(doubled);
});

test('a lone satellite that is heard only now and then is followed', () => {
  const sparse = lnav.filter(({ prn, time }) => prn === 4 && (time - START) % 30 === 6);
  expect(read(clocklessUbx(sparse)).frames).toEqual(sparse);
});

test('a recording without a clock may follow one with', () => {
  const later = framesOf(recording(120, { start: START + 3 * WEEK_SECONDS + 7200 }));
  expect(read(Buffer.concat([WRITERS.UBX(frames), clocklessUbx(later)])).frames).toEqual([...frames, ...later]);
});

describe('the week without a clock', () => {
  const weekRead = (list, options) => {
    const { frames: got, summary } = read(clocklessUbx(list), options);
    return [weekOf(got[0].time), summary.warnings.length];
  };
  const muchLater = () => NOW + 1024 * WEEK_SECONDS;

  test("comes from CNAV's 13 bits", () => expect(weekRead(frames, { now: muchLater })).toEqual([2380, 0]));

  test("else from LNAV's 10 bits, in the latest era that is not in the future, with a warning", () => {
    expect(weekRead(lnav, {})).toEqual([2380, 1]);
    expect(weekRead(lnav, { now: muchLater })).toEqual([3404, 1]);
  });

  test('or in the era of a given date', () => expect(weekRead(lnav, { date: gpsTime(3300, 0) })).toEqual([3404, 0]));

  test('is never guessed from the wall clock', () => {
    const weekless = clocklessUbx(lnav.filter((frame) => !statesWeek(frame)));
    expect(() => read(weekless)).toThrow('--date');
    expect(read(weekless, { date: START - 86_400 }).frames[0].time).toBe(START + 12);
    expect(read(weekless, { resumesAt: START }).frames[0].time).toBe(START + 12);
  });

  test('is not waited for without bound', () => {
    const reader = createReader({ station: STATION, now: () => NOW, live: true });
    reader.push(Buffer.alloc(56 * 20_001, clocklessUbx(lnav.slice(3, 6))));
    expect(reader.summary().skipped).toEqual({ 'frames of an unknown week': 20_000 });
  });
});

test('leap seconds that differ from the built-in table are reported', () => {
  const withLeap = (leapSeconds, futureLeapSeconds) =>
    frames
      .filter(({ signal }) => signal === 'L5')
      .map((frame) => {
        const bits = [...frame.bits];
        cnavHeader.write(bits, { messageType: 33 });
        messageType33.write(bits, { leapSeconds, futureLeapSeconds });
        return { ...frame, bits: sealCnav(bits) };
      });
  expect(read(lines(withLeap(18, 18))).summary.warnings).toEqual([]);
  expect(read(lines(withLeap(19, 19))).summary.warnings).toEqual([expect.stringContaining('19 leap seconds now')]);
  expect(read(lines(withLeap(18, 19))).summary.warnings).toEqual([expect.stringContaining('19 next')]);
});

describe.each(['lines', 'ubx', 'sbf'] as const)('positions in %s', (format) => {
  const site = geodeticToEcef(SITE);
  const positionsIn = (observations, options = {}) =>
    read(createWriter(format)(observations), options).observations.filter(({ type }) => type === 'position');

  test('come at the start and then every hour', () => {
    const got = positionsIn(recording(7400, { prns: [4], signals: ['L1CA'] }));
    expect(got.map(({ time }) => time - START)).toEqual([6, 3606, 7206]);
    expect(distance(got[0].position, site)).toBeLessThan(0.1);
  });

  test('come again after a move of over 100 m', () => {
    const fix = (time, height) => ({
      type: 'position',
      station: STATION,
      time,
      position: geodeticToEcef({ ...SITE, height }),
    });
    const stream = frames.flatMap((frame, index) =>
      frame.time !== frames[index - 1]?.time ? [fix(frame.time, 40 + (frame.time - START - 6) / 2), frame] : frame,
    );
    expect(positionsIn(stream).map(({ time }) => Math.floor((time - START) / 100))).toEqual([0, 2]);
  });
});
