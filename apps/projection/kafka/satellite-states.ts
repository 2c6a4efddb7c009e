import type { DataSource } from 'typeorm';
import { CARRIERS, formatUtc, fromUnixMs, MAX_PRN, SIGNALS } from '#gps';
import { type Interval, isConfirmed, NOT_OBSERVED, type Subject, SUBJECTS } from '#health';
import type { SatelliteState } from '#messaging';
import { readHead, readIntervals } from '#store';

export const STATE_REFRESH_MS = 10_000;
/** From the projection's last heartbeat: long enough to outlast one missed refresh. */
const STATE_LIFE_SECONDS = 30;

const EVERY_PRN = Array.from({ length: MAX_PRN }, (_, index) => index + 1);

/** The present state of those of these satellites that the feed has ever spoken of, all as of one cursor. */
export function readSatelliteStates(database: DataSource, prns = EVERY_PRN): Promise<SatelliteState[]> {
  return database.transaction('REPEATABLE READ', async (sql) => {
    const { cursor, latest, publishedUntil, heartbeatAt } = await readHead(sql);
    const known: { prn: number }[] = await sql.query(
      'SELECT prn FROM unnest($1::smallint[]) AS asked (prn) WHERE EXISTS (SELECT FROM transition WHERE prn = asked.prn OFFSET 0)',
      [[...new Set(prns)]],
    );
    const now = Math.floor(fromUnixMs(Date.now()));
    // The feed runs ahead of this clock by as much as a station's or another instance's does.
    const at = Math.max(now, latest ?? 0, publishedUntil ?? 0);
    const horizon = Math.min(now, Math.floor(fromUnixMs(heartbeatAt?.getTime() ?? 0))) + STATE_LIFE_SECONDS;
    const scopes = known.flatMap(({ prn }) => SUBJECTS.map((subject) => ({ prn, subject, from: at, to: at + 1 })));
    const intervals = (await readIntervals(sql, scopes)).flat();

    return known.map(({ prn }) => {
      const own = intervals.filter((interval) => interval.prn === prn);
      return {
        prn,
        cursor,
        at: formatUtc(at),
        validUntil: formatUtc(Math.min(horizon, ...own.map(({ to }) => to))),
        carriers: byName(CARRIERS, (carrier) => verdictOf(own, `carrier:${carrier}`)),
        signals: byName(SIGNALS, (signal) => verdictOf(own, `signal:${signal}`)),
      };
    });
  });
}

function verdictOf(intervals: readonly Interval[], subject: Subject): SatelliteState['signals']['L5'] {
  const interval = intervals.find((each) => each.subject === subject);
  const { status, basis, reasons } = interval ?? NOT_OBSERVED;
  return { status, basis, reasons: [...reasons], confirmed: isConfirmed(interval) };
}

function byName<Name extends string, Value>(
  names: readonly Name[],
  valueOf: (name: Name) => Value,
): Record<Name, Value> {
  return Object.fromEntries(names.map((name) => [name, valueOf(name)])) as Record<Name, Value>;
}
