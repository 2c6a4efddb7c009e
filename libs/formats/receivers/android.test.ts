import { describe, expect, test } from 'vitest';
import { invertBits } from '#gps';
import { failed, framesOf, read, recording, WRITERS } from '../streams.testkit.js';

const lnav = framesOf(recording(60, { signals: ['L1CA'] }));

function samsungLine({ prn, bits }, inverted = false) {
  const onAir = inverted ? invertBits(bits, 300) : bits;
  const words = Int32Array.from(onAir, (word, index) => word | ((onAir[index - 1] ?? (inverted ? 3 : 0)) << 30));
  return `${['Nav', prn, 257, 1, -1, 1, ...new Int8Array(words.buffer)].join(',')}\n`;
}

describe('little-endian words in on-air polarity', () => {
  test.each([false, true])('read like the documented packing (carrier inverted: %s)', (inverted) => {
    expect(read(lnav.map((frame) => samsungLine(frame, inverted)).join('')).frames).toEqual(lnav);
  });

  test('keep a failed frame as it was received, also before any has passed', () => {
    const spoilt = lnav.map((frame, index) => (index === 0 || index === 10 ? failed(frame) : frame));
    const { frames, summary } = read(spoilt.map((frame) => samsungLine(frame)).join(''));
    expect(summary.failedFrames).toBe(2);
    expect(frames).toEqual(read(WRITERS['Android GnssLogger'](spoilt)).frames);
  });

  test("may follow another phone's log", () => {
    const second = lnav.slice(15).map((frame) => samsungLine(frame));
    expect(read(WRITERS['Android GnssLogger'](lnav.slice(0, 15)).toString() + second.join('')).frames).toEqual(lnav);
  });

  test('are skipped where they hold the filler', () => {
    const columns = samsungLine(lnav[0]).split(',');
    columns.splice(22, 4, ...new Int8Array(Uint32Array.of(0xcbadc0de).buffer));
    const { summary } = read(columns.join(',') + lnav.map((frame) => samsungLine(frame)).join(''));
    expect(summary).toMatchObject({ failedFrames: 0, skipped: { 'frames that the receiver never received': 1 } });
  });
});
