import { DAY_SECONDS, HOUR_SECONDS, WEEK_SECONDS } from '#gps';
import { type Fault, simulate } from '#simulator';
import { read } from '../../libs/formats/archive/archive.testkit.js';
import { RinexWriter } from '../../libs/formats/archive/rinex-writer.js';
import type { openStore } from '../../libs/store/store.testkit.js';
import { UBX_SIGNALS } from './bench.testkit.js';

// Two ways to fill a database up to the midnight `end`. Neither holds a year of frames, which would take hours to fold.

type Store = Awaited<ReturnType<typeof openStore>>;

const FRAMES_SECONDS = 600;

/** A merged broadcast file: every satellite's twelve data sets. Each day one satellite is out for four hours. */
function dailyRinex(midnight: number): string {
  const [writer, day] = [new RinexWriter(), midnight / DAY_SECONDS];
  const outage = { from: midnight + 4 * HOUR_SECONDS, to: midnight + 8 * HOUR_SECONDS };
  const faults: Fault[] = [{ kind: 'outage', prn: 1 + (day % 20), ...outage }];
  let text = writer.header(midnight + DAY_SECONDS);
  for (let start = midnight; start < midnight + DAY_SECONDS; start += 2 * HOUR_SECONDS) {
    for (const each of simulate({ start, stations: 1, elevationMask: -90, signals: ['L1CA'], faults }, 18))
      if (each.type === 'frame') text += writer.subframe(each.prn, each.bits, each.time);
  }
  return text;
}

/** Daily RINEX files with no gap, all really committed, and 12 stations' frames for the last ten minutes. */
export async function fillUnbroken(store: Store, days: number, end: number): Promise<void> {
  for (let first = days; first > 0; first -= 14) {
    const files = Array.from({ length: Math.min(14, first) }, (_, index) => first - index);
    const options = (ago: number) => ({ station: `day-${ago}.rnx`, now: () => end });
    await store.commit(files.flatMap((ago) => read(dailyRinex(end - ago * DAY_SECONDS), options(ago)).records));
  }
  await store.commit(simulate({ start: end - FRAMES_SECONDS, stations: 12, signals: UBX_SIGNALS }, FRAMES_SECONDS));
}

/**
 * A minute of frames from every satellite twice a day, which gives as many intervals as one station's passes do. The
 * last week is really folded, and its intervals are repeated through the weeks before.
 */
export async function fillWithPasses(store: Store, days: number, end: number): Promise<void> {
  for (let start = end - Math.min(days, 7) * DAY_SECONDS; start < end; start += 12 * HOUR_SECONDS) {
    await store.commit(simulate({ start, stations: 2, elevationMask: -90, signals: UBX_SIGNALS }, 60));
  }
  await store.database.query(
    `INSERT INTO health_interval (prn, subject, starts, ends, status, basis, reasons, decided_by, sources, confirmed,
       stations, joined, known_from, changed_at)
     SELECT prn, subject, starts - shift, ends - shift, status, basis, reasons, decided_by, sources, confirmed,
       stations, ARRAY(SELECT block - shift FROM unnest(joined) AS block), known_from, changed_at
     FROM health_interval, generate_series($1::int, $2::int, $1::int) AS shift
     WHERE starts - shift >= $3 AND ends <= $4 ORDER BY starts - shift`,
    [WEEK_SECONDS, days * DAY_SECONDS, end - days * DAY_SECONDS, end],
  );
}
