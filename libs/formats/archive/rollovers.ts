import { DAY_SECONDS, formatUtc, type GpsTime, satelliteName, WEEK_SECONDS } from '#gps';
import type { RecordRead } from '#health';
import type { Findings } from '../model/findings.js';

const ERA_SECONDS = 1024 * WEEK_SECONDS;
/** How close to a whole number of eras away a record must lie for a missed rollover to be the explanation. */
const SAME_SEASON_SECONDS = 5 * WEEK_SECONDS;
/** More than a day's file holds. */
const MAX_HELD_RECORDS = 2000;

/**
 * Sets aside the records that lie 1,024 weeks from the rest of their file, or from the date given: their receiver has
 * missed a rollover of the ten-bit week. Records wait here until the file has shown where most of them lie.
 */
export class RolloverFilter {
  private held: RecordRead[] = [];

  constructor(private readonly findings: Findings) {}

  add(record: RecordRead): void {
    if (this.held.push(record) >= MAX_HELD_RECORDS || this.findings.options.live) this.flush();
  }

  /** Call it at the end of each file. */
  flush(): void {
    const records = this.held.splice(0);
    const { date, live, now } = this.findings.options;
    const usual = live ? now() : usualTime(records, now());
    for (const record of records) {
      const { prn, time, orbit } = record;
      // The date outranks the majority only where it speaks of the same season.
      const isNearDate = date !== undefined && erasApart(time, date) !== undefined;
      if (!erasApart(time, isNearDate ? date : usual)) {
        this.findings.emit(record);
        continue;
      }
      const rest = isNearDate ? 'the date given' : 'the rest of the input';
      this.findings.skip('records that lie 1,024 weeks off');
      this.findings.warn(
        `The record of ${satelliteName(prn)} for ${formatUtc(orbit.toe)} lies 1,024 weeks from ${rest}, and was set aside.`,
      );
    }
  }
}

/** Undefined unless the two are about a whole number of eras apart. */
function erasApart(a: GpsTime, b: GpsTime): number | undefined {
  const eras = Math.round((a - b) / ERA_SECONDS);
  return Math.abs(a - b - eras * ERA_SECONDS) <= SAME_SEASON_SECONDS ? eras : undefined;
}

/** The median of the times that have come. Of two it is the later, since a missed rollover goes back in time. */
function usualTime(records: readonly RecordRead[], now: GpsTime): GpsTime {
  const times = records.map(({ time }) => time).sort((a, b) => a - b);
  const past = times.filter((time) => time <= now + DAY_SECONDS);
  const candidates = past.length > 0 ? past : times;
  return candidates[Math.floor(candidates.length / 2)];
}
