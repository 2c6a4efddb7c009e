import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeDeliveries, encodeDeliveries } from '#messaging';
import { lacks } from '../../../test/support/requirements.js';
import { InputError } from '../model/reading.js';
import { read, sample, sampleText } from './archive.testkit.js';

const firstLines = (path: string, count: number) => sampleText(path).split('\n').slice(0, count).join('\n') + '\n';

const TEXTS = {
  'RINEX 2': () => firstLines('archive/brdc3050.12n', 8 + 8 * 8),
  'RINEX 4': () => sampleText('archive/Example_GPS_Rinex400.n'),
  YUMA: () => firstLines('archive/orekit_yuma_862.txt', 15 * 8),
  SEM: () => sampleText('archive/orekit_sem_862.al3'),
  NANU: () =>
    [2022001, 2022002, 2022039, 2022043, 2026094].map((number) => sampleText(`notices/${number}.nnu`)).join(''),
};
const INPUTS = {
  ...TEXTS,
  RTCM: () => sample('archive/20190529hiroshima.rtcm'),
  '.Z': () => sample('archive/brdc2800.15n.Z').subarray(0, 3000),
};

const SAVED_FORMS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  CRLF: (text) => text.replace(/\r?\n/g, '\r\n'),
  'blank lines': (text) => text.replace(/\r?\n/g, '\n\n'),
  'a title': (text) => `Saved on Monday\n\n${text}`,
  'no final line end': (text) => text.trimEnd(),
};

function observationsOrRefusal(bytes: Uint8Array, chunkSize?: number) {
  try {
    return read(bytes, {}, chunkSize).observations;
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

const items = (observations) => observations.flatMap((observation) => observation.entries ?? [observation]);

describe.skipIf(lacks('shared'))('archive readers', () => {
  test.each(Object.entries(TEXTS))('%s reads the same however it was saved', (_, text) => {
    const clean = read(text()).observations;
    for (const [form, save] of Object.entries(SAVED_FORMS))
      expect(read(save(text())).observations, form).toEqual(clean);
  });

  test.each(Object.entries(INPUTS))('damaged %s gives only valid observations, in any chunks', (name, input) => {
    const clean = Buffer.from(input());
    const whole = items(read(clean).observations).length;
    const inserted = fc.oneof(fc.uint8Array({ maxLength: 8 }), fc.stringMatching(/^[0-9 .DE+\n-]{0,8}$/));
    // Past the header, without which nothing says what the rest is.
    const place = fc.integer({ min: 700, max: clean.length });
    fc.assert(
      fc.property(fc.noBias(place), fc.nat(8), inserted, fc.integer({ min: 20, max: 900 }), (at, cut, extra, chunk) => {
        const damaged = Buffer.concat([clean.subarray(0, at), Buffer.from(extra), clean.subarray(at + cut)]);
        const observations = observationsOrRefusal(damaged);
        expect(observationsOrRefusal(damaged, chunk)).toEqual(observations);
        const sent = encodeDeliveries([{ receivedAt: 0, live: false, observations }]).flatMap(decodeDeliveries);
        expect(sent.flatMap((delivery) => delivery.observations)).toHaveLength(observations.length);
        // Compressed data cannot be resumed after damage.
        if (name !== '.Z') expect(items(observations).length).toBeGreaterThanOrEqual(whole - 2);
      }),
      { seed: 2020, numRuns: 60 },
    );
  });
});
