import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { Zip, ZipDeflate, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../../../test/support/processes.js';
import { lacks } from '../../../test/support/requirements.js';
import { createReader, InputError } from '../index.js';
import { Findings } from '../model/findings.js';
import { clocklessUbx, framesOf, NOW, read, recording, START, STATION, WRITERS } from '../streams.testkit.js';
import { bzip2 } from './bzip2.js';

const OPTIONS = { station: STATION, now: () => NOW };
const frames = framesOf(recording(120));
const LONG_NAME = `${'long/'.repeat(30)}${'n'.repeat(120)}.jsonl`;
const FILES = {
  'a.sbf': WRITERS.SBF(frames.slice(0, 50)),
  'day/b.txt.gz': gzipSync(WRITERS['hex table'](frames.slice(50, 100))),
  [LONG_NAME]: `${WRITERS['frame lines'](frames.slice(100))}{"prn":0,"bits":""}`,
  'day/._b.txt': WRITERS.SBF(frames),
  'empty.txt': '',
  'README.txt': 'Recorded on the roof.',
};
const seeded = { seed: 2026, numRuns: 40 };
const chunkSizes = fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1, maxLength: 4 });

/** What a shell command prints when it is given the files' names. */
function packed(command, files = FILES) {
  const cwd = temporaryFolder();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  return execFileSync('sh', ['-c', command, 'sh', ...Object.keys(files)], { cwd, maxBuffer: 2 ** 26 });
}

function outcome(input, sizes = undefined) {
  try {
    return read(input, {}, sizes);
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

describe.skipIf(lacks('zip', 'bzip2'))("the real tools' output", () => {
  describe.each([
    'zip -q all.zip "$@" && cat all.zip',
    'zip -q - "$@" | cat',
    'zip -q0 -fz all.zip "$@" && cat all.zip',
    'zip -q -Z bzip2 all.zip "$@" && cat all.zip',
    'tar -cf - "$@"',
    'tar --format=pax -czf - "$@"',
    'tar -cf - "$@" | bzip2',
  ])('%s', (command) => {
    test('gives the frames of every file, and names the file of a problem', () => {
      const { frames: got, summary } = read(packed(command), {}, [1, 511, 13]);
      expect(got).toEqual(frames);
      expect(summary).toMatchObject({
        warnings: [],
        problems: [{ line: 51, cause: expect.stringContaining(`/${'n'.repeat(120)}.jsonl)`) }],
        skipped: { 'hidden files in the archive': 1, 'files in the archive with no GPS data': 2 },
      });
    });

    test('reads the same however it is chunked, when damaged or cut', () => {
      const whole = packed(command);
      const place = fc.nat(whole.length - 1);
      const property = fc.property(place, fc.nat(255), fc.option(place), chunkSizes, (at, value, cut, sizes) => {
        const damaged = Buffer.from(whole.subarray(0, cut ?? undefined));
        damaged[at] = value;
        expect(outcome(damaged, sizes)).toEqual(outcome(damaged));
      });
      fc.assert(property, { ...seeded, numRuns: 15 });
    });
  });

  test.each([
    ['zip -q all.zip "$@" && head -c -900 all.zip', 'zip archive is cut short'],
    ['tar -cf - "$@" | head -c 9000', 'tar archive is cut short'],
    ['bzip2 < a.sbf; bzip2 < a.sbf | head -c 300', 'bzip2 data is cut short'],
  ])('%s keeps what came first, and warns', (command, warning) => {
    const { frames: got, summary } = read(packed(command));
    expect(got.slice(0, 50)).toEqual(frames.slice(0, 50));
    expect(summary.warnings).toContainEqual(expect.stringContaining(warning));
  });

  test('a password is named', () => {
    expect(outcome(packed('zip -q -P secret all.zip a.sbf && cat all.zip'))).toMatch(/has a password.*in a\.sbf/);
  });

  describe('bzip2', () => {
    function expanded(input) {
      const findings = new Findings(OPTIONS);
      const reader = bzip2.open(findings);
      const pieces = [];
      for (let at = 0; at < input.length + 1000; at += 1000) {
        for (const piece of at < input.length ? reader.push(input.subarray(at, at + 1000)) : reader.end()) {
          pieces.push(Buffer.from(piece));
        }
      }
      return { bytes: Buffer.concat(pieces), warnings: findings.summary(0).warnings };
    }

    test('gives back any bytes, over several blocks and streams', () => {
      const runs = fc.array(fc.tuple(fc.nat(255), fc.constantFrom(1, 1, 1, 3, 4, 5, 255, 259, 260, 700)), {
        size: 'large',
      });
      const samples = fc.sample(runs, seeded).map((list) => list.map(([byte, count]) => Buffer.alloc(count, byte)));
      const noise = gzipSync(WRITERS.SBF(framesOf(recording(900, { prns: undefined }))));
      const files = {
        none: '',
        one: 'x',
        runs: Buffer.concat(samples.flat()),
        noise: Buffer.concat([noise, noise, noise]),
      };
      expect(files.noise.length).toBeGreaterThan(100_000);
      const { bytes, warnings } = expanded(packed('bzip2 -1c "$@"; bzip2 -9c runs', files));
      expect(bytes.equals(Buffer.concat([Buffer.from('x'), files.runs, files.noise, files.runs]))).toBe(true);
      expect(warnings).toEqual([]);
    });

    test('gives nothing of a damaged block', () => {
      const whole = packed('bzip2 < a.sbf');
      const property = fc.property(fc.nat(whole.length - 1), fc.nat(7), (at, bit) => {
        const damaged = Buffer.from(whole);
        damaged[at] ^= 1 << bit;
        const { bytes, warnings } = expanded(damaged);
        expect(bytes.length === 0 ? warnings.length === 1 : bytes.equals(FILES['a.sbf'])).toBe(true);
      });
      fc.assert(property, { ...seeded, numRuns: 200 });
    });
  });

  test.each(['gzip', 'bzip2', 'zip -q | cat'])('%s expands in small steps, and stops at the limit', (tool) => {
    const bomb = packed(`head -c 12000000 /dev/zero | ${tool}`, {});
    let steps = 0;
    const reader = createReader({ ...OPTIONS, maxExpandedBytes: 10_000_000 });
    expect(() => {
      for (const found of reader.pushInSteps(bomb)) steps += 1 + found.length;
      for (const found of reader.endInSteps()) steps += 1 + found.length;
    }).toThrow('more than the limit of 10000000 bytes');
    expect(steps).toBeGreaterThan(1000);
  });
});

describe('a zip', () => {
  const sbf = FILES['a.sbf'];

  test('may hold a zip, even where it states no sizes and does not compress', () => {
    const pieces = [];
    const outer = new Zip((_, piece) => pieces.push(piece));
    const member = new ZipDeflate('inner.zip', { level: 0 });
    outer.add(member);
    member.push(zipSync({ 'a.sbf': sbf }), true);
    outer.end();
    expect(read(Buffer.concat(pieces))).toMatchObject({ frames: frames.slice(0, 50), summary: { problems: [] } });
  });

  test('names a file whose checksum is wrong', () => {
    const archive = Buffer.from(zipSync({ 'a.sbf': sbf, 'b.sbf': sbf }, { level: 0 }));
    archive[100] ^= 1;
    expect(read(archive).summary.problems).toEqual([{ cause: expect.stringMatching(/checksum is wrong.*a\.sbf/) }]);
  });

  test('goes on after a file that is refused', () => {
    const { frames: got, summary } = read(zipSync({ 'a.xz': Buffer.from('fd377a585a00', 'hex'), 'b.sbf': sbf }));
    expect(got).toHaveLength(50);
    expect(summary.problems).toEqual([{ cause: 'this is a xz archive: unpack it first (in a.xz)' }]);
  });

  test("does not date one file by another's clock", () => {
    const earlier = framesOf(recording(60, { start: START - 70 * 604_800, signals: ['L1CA'] }));
    const { frames: got } = read(zipSync({ a: WRITERS.UBX(frames), b: clocklessUbx(earlier) }));
    expect(got).toEqual([...frames, ...earlier]);
  });

  test('may not hold files without end', () => {
    const emptyFile = zipSync({ '.a': new Uint8Array() }, { level: 0 }).subarray(0, 32);
    expect(outcome(Buffer.alloc(32 * 100_001, emptyFile))).toContain('more than 100000 files');
  });

  test('has one limit for all its files, and a limit on nesting', () => {
    const archive = zipSync({ a: sbf, b: sbf });
    expect(() => read(archive, { maxExpandedBytes: 2 * sbf.length - 1 })).toThrow('expands to more than');
    expect(outcome(gzipSync(zipSync({ a: zipSync({ a: archive }) })))).toContain('more than 3 times over');
  });
});
