import { appendFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY_SECONDS, HOUR_SECONDS } from '#gps';
import { simulate } from '#simulator';
import { RinexWriter } from '../../libs/formats/archive/rinex-writer.js';
import { query } from '../support/postgres.js';
import { runNavhealth, temporaryFolder } from '../support/processes.js';
import { atMost, median, peaks, recorder, report, scaled, seconds, standalone, START } from './bench.testkit.js';

const MINUTES = scaled(360);
const DAYS = scaled(120);
/** Each has files of another time, and they all go to one server. */
const ROUNDS = scaled(5);

function writeRecordings(folder: string, round: number): void {
  const record = recorder({ start: START + round * DAY_SECONDS, stations: 12 });
  for (let left = MINUTES; left > 0; left -= 60) {
    for (const { station, bytes } of record(60 * Math.min(left, 60)).files)
      appendFileSync(join(folder, `${station}.ubx`), bytes);
  }
}

/** Each has every satellite's twelve data sets of a day, as a merged broadcast file does. */
function writeDailyRinex(folder: string, round: number): void {
  for (let day = 0; day < DAYS; day++) {
    const [writer, midnight] = [new RinexWriter(), START - ((round + 1) * DAYS - day) * DAY_SECONDS];
    let text = writer.header(midnight + DAY_SECONDS);
    for (let start = midnight; start < midnight + DAY_SECONDS; start += 2 * HOUR_SECONDS) {
      for (const each of simulate({ start, stations: 1, elevationMask: -90, signals: ['L1CA'] }, 30))
        if (each.type === 'frame') text += writer.subframe(each.prn, each.bits, each.time);
    }
    writeFileSync(join(folder, `day-${String(day).padStart(3, '0')}.rnx`), text);
  }
}

async function secondsJudged(database: string): Promise<number> {
  const sum = "SELECT coalesce(sum(ends - starts), 0)::float8 AS sum FROM health_interval WHERE status = 'healthy'";
  return (await query<{ sum: number }>(database, sum))[0].sum;
}

test.each([
  [`12 stations' UBX files of ${MINUTES} minutes`, writeRecordings],
  [`${DAYS} daily RINEX files`, writeDailyRinex],
])('import and rebuild of %s', { timeout: 3_600_000 }, async (name, write) => {
  const deployment = await standalone();
  const env = { DATABASE_URL: deployment.database };
  const [assessed, imported] = [[] as number[], [] as number[]];
  let rebuilt = NaN;
  for (let round = 0; round < ROUNDS; round++) {
    const cwd = temporaryFolder();
    write(cwd, round);
    const files = readdirSync(cwd).sort();
    const time = (...args: string[]) =>
      seconds(async () => {
        const { code, stderr } = await runNavhealth(args, { cwd, env });
        expect(code, stderr).toBe(0);
      });
    const before = await secondsJudged(deployment.database);
    assessed.push(await time('assess', ...files));
    imported.push(await time('import', '--url', deployment.ingest.url, ...files));
    expect(await secondsJudged(deployment.database)).toBeGreaterThan(before + 60 * MINUTES);
    if (round > 0) continue;
    const healthy = "SELECT DISTINCT prn FROM health_interval WHERE status = 'healthy'";
    expect((await query(deployment.database, healthy)).length).toBeGreaterThan(24);
    // Now, while the database holds just one round's evidence.
    rebuilt = await time('rebuild');
  }
  report(`${name}, whole processes, median of ${ROUNDS}`, {
    'assess, s': median(assessed),
    'import, s': median(imported),
    'import, times as long': atMost(3, median(imported) / median(assessed)),
    '  the first, into a server that has just started': imported[0] / median(assessed),
    'rebuild, s': rebuilt,
    'rebuild, times as long': atMost(3, rebuilt / median(assessed)),
    ...peaks(deployment),
  });
});
