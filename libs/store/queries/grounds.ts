import type { SatelliteState } from '#contract';
import { type GpsTime, SIGNALS } from '#gps';
import { declaredOutages, hasRecovered, type NoticeChain, type UsabilityFacts } from '#health';
import type { Sql } from '../database/sql.js';
import { readSetAsidesFrom, viewSetAside } from '../tables/set-asides.js';
import { readIntervals } from '../tables/intervals.js';
import type { AskedMoment } from './moment.js';
import { readRanging } from '../ranges/queries.js';

/** What rules out a whole satellite, whatever it broadcasts. */
export interface Grounds extends Pick<SatelliteState, 'ranging' | 'setAside'> {
  readonly grounds: UsabilityFacts['grounds'];
  /** When one that is already announced comes into force. */
  readonly nextAt: GpsTime;
}

/** Enough to hold a recovery, and few enough that years under an open notice stay cheap. */
const MOST_INTERVALS = 500;

export async function readGrounds(
  sql: Sql,
  prns: readonly number[],
  { at, knownAt }: AskedMoment,
  chains: readonly NoticeChain[],
): Promise<Map<number, Grounds>> {
  const ranging = await readRanging(sql, at, knownAt);
  const setAsides = await readSetAsidesFrom(sql, at, knownAt);
  const outages = declaredOutages(chains, { from: at, to: Infinity }).filter(({ prn }) => prns.includes(prn));
  const begun = outages.filter(({ within }) => within.from <= at && at < within.to);
  const openEnded = begun.filter(({ to }) => to === undefined);
  const scopes = openEnded.flatMap(({ prn, from }) =>
    SIGNALS.map((signal) => ({ prn, subject: `signal:${signal}` as const, from, to: at + 1 })),
  );
  const histories = await readIntervals(sql, scopes, { knownAt, limit: MOST_INTERVALS });
  const over = openEnded.filter(({ from }, index) =>
    histories
      .slice(index * SIGNALS.length, (index + 1) * SIGNALS.length)
      .some((history) => hasRecovered(history, from)),
  );
  return new Map(
    prns.map((prn) => {
      const setAside = setAsides.findLast((each) => each.prn === prn && each.from <= at);
      const toCome = [...outages, ...setAsides].filter((each) => each.prn === prn && each.from > at);
      const isAnnounced = begun.some((outage) => outage.prn === prn && !over.includes(outage));
      const grounds: Grounds = {
        grounds: {
          announced_outage: isAnnounced,
          range_fault: ranging.get(prn)?.rangeFault ?? false,
          operator: setAside !== undefined,
        },
        ranging: { state: ranging.get(prn)?.state ?? 'not_monitored' },
        setAside: setAside ? viewSetAside(setAside) : null,
        nextAt: Math.min(...toCome.map(({ from }) => from)),
      };
      return [prn, grounds];
    }),
  );
}
