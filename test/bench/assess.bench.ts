import { execFileSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createWriter, Simulation } from '#simulator';
import { runNavhealth, temporaryFolder } from '../support/processes.js';
import { lacks } from '../support/requirements.js';
import { atLeast, median, report, scaled, seconds, START, UBX_SIGNALS } from './bench.testkit.js';

const FRAMES = scaled(500_000);
const ROUNDS = scaled(7);
const REPORT_PEAK = `--import=data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))`;

/** One station, so that no frame is repeated. */
function writeRecording(frames: number): string {
  const path = join(temporaryFolder(), 'recording.ubx');
  const [simulation, write] = [
    new Simulation({ start: START, stations: 1, signals: UBX_SIGNALS }),
    createWriter('ubx'),
  ];
  for (let left = frames; left > 0;) {
    const observations = simulation
      .advanceTo(simulation.time + 3600)
      .filter(({ type }) => type !== 'frame' || left-- > 0);
    appendFileSync(path, write(observations));
  }
  return path;
}

async function assess(path: string, frames: number, env = {}) {
  const started = performance.now();
  const { stdout, stderr } = await runNavhealth(['assess', '--json', path], { env });
  const time = (performance.now() - started) / 1000;
  expect(Object.values<number>(JSON.parse(stdout).frames).reduce((a, b) => a + b)).toBe(frames);
  return { time, megabytes: Number(stderr) / 1024 };
}

test.skipIf(lacks('convbin'))(
  'assess against convbin',
  async () => {
    const path = writeRecording(FRAMES);
    const [ours, theirs] = [[] as number[], [] as number[]];
    for (let round = 0; round < ROUNDS; round++) {
      ours.push((await assess(path, FRAMES)).time);
      theirs.push(await seconds(() => execFileSync('convbin', ['-r', 'ubx', path], { stdio: 'ignore' })));
    }
    const small = await assess(path, FRAMES, { NODE_OPTIONS: REPORT_PEAK });
    const large = await assess(writeRecording(10 * FRAMES), 10 * FRAMES, { NODE_OPTIONS: REPORT_PEAK });
    report(`assess on ${FRAMES} UBX frames, whole process, median of ${ROUNDS}`, {
      'assess, s': median(ours),
      'convbin, s': median(theirs),
      'times as fast': atLeast(2, median(theirs) / median(ours)),
      'time at ten times the input, as a multiple': large.time / small.time,
      'peak MB': small.megabytes,
      'peak MB at ten times the input': large.megabytes,
      'further bytes for each further frame': ((large.megabytes - small.megabytes) * 2 ** 20) / (9 * FRAMES),
    });
  },
  900_000,
);
