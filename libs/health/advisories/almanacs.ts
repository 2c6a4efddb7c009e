import { type AlmanacEntry, CARRIERS, DAY_SECONDS, HEALTH_BIT, HOUR_SECONDS, satelliteName } from '#gps';
import { type AlmanacClaim, FILE_TRANSMITTER } from '../network/claims.js';
import { unitePeriods } from '../model/periods.js';
import { hasReason } from '../model/reasons.js';
import type { Interval, Period } from '../model/verdict.js';
import { type Advisory, intervalsOn, overlaps } from './advisory.js';

/** How long a broadcast entry stands unless it is repeated. A midi almanac comes round only every two hours. */
export const ALMANAC_ENTRY_SECONDS = 2 * HOUR_SECONDS;
/** An almanac file is replaced daily. */
export const ALMANAC_FILE_SECONDS = DAY_SECONDS;

/** What one transmitter or file says of the satellite, until it next says something of that kind. */
interface Opinion extends Period {
  readonly speaker: string;
  readonly entry: AlmanacEntry;
}

function opinions(prn: number, claims: readonly AlmanacClaim[], counts: (entry: AlmanacEntry) => boolean): Opinion[] {
  const isMeant = (entry: AlmanacEntry): boolean => entry.prn === prn && counts(entry);
  const said: { claim: AlmanacClaim; entry: AlmanacEntry }[] = [];
  for (const claim of claims) {
    const entry = claim.entries.find(isMeant);
    if (entry) said.push({ claim, entry });
  }
  const next = new Map<string, number>();
  return said
    .sort((a, b) => b.claim.time - a.claim.time)
    .map(({ claim: { transmitter, source, time }, entry }) => {
      const isFile = transmitter === FILE_TRANSMITTER;
      const key = `${transmitter} ${source}`;
      const to = Math.min(time + (isFile ? ALMANAC_FILE_SECONDS : ALMANAC_ENTRY_SECONDS), next.get(key) ?? Infinity);
      next.set(key, time);
      return { speaker: isFile ? `a ${source} file` : satelliteName(transmitter), entry, from: time, to };
    });
}

function speakersDuring(said: readonly Opinion[], { from, to }: Period): string {
  const speakers = said.filter((each) => each.from < to && from < each.to).map(({ speaker }) => speaker);
  const names = [...new Set(speakers)].sort();
  return names.length <= 5 ? names.join(', ') : `${names.slice(0, 4).join(', ')} and ${names.length - 4} others`;
}

/** A dummy page stands in the satellite's place (IS-GPS-200 6.4.6.1). A missing CNAV almanac means nothing. */
export function almanacAbsences(prn: number, claims: readonly AlmanacClaim[]): Advisory[] {
  const lnav = claims.filter(({ source }) => source === 'L1CA');
  const pages = opinions(prn, lnav, ({ dummy, orbit }) => dummy === true || orbit !== undefined);
  const dummies = pages.filter(({ entry }) => entry.dummy);
  return unitePeriods(dummies).map((period) => {
    const detail = `The almanac from ${speakersDuring(dummies, period)} has a dummy page for ${satelliteName(prn)}.`;
    return { code: 'not_in_almanac', prn, ...period, detail };
  });
}

/** Almanac health against the satellite's own word. A signal under alarm has no word that can be trusted. */
export function almanacDisagreements(
  prn: number,
  intervals: readonly Interval[],
  claims: readonly AlmanacClaim[],
): Advisory[] {
  const words = opinions(prn, claims, ({ healthWord }) => healthWord !== undefined);
  const bits = opinions(prn, claims, ({ carrierHealth }) => carrierHealth !== undefined);
  const comparisons = [
    {
      about: { signal: 'L1CA' } as const,
      own: intervalsOn(intervals, 'signal:L1CA'),
      reason: 'health_word' as const,
      said: words,
      saysBad: ({ entry }: Opinion) => entry.healthWord !== 0,
    },
    ...CARRIERS.map((carrier) => ({
      about: { carrier },
      own: intervalsOn(intervals, `carrier:${carrier}`),
      reason: 'carrier_health_bit' as const,
      said: bits,
      saysBad: ({ entry }: Opinion) => ((entry.carrierHealth ?? 0) & HEALTH_BIT[carrier]) !== 0,
    })),
  ];
  return comparisons.flatMap(({ about, own, reason, said, saysBad }) =>
    [true, false].flatMap((almanacBad) => {
      const dissent = said.filter((opinion) => saysBad(opinion) === almanacBad);
      const contrary = own.filter((interval) =>
        almanacBad ? isServing(interval) && !hasReason(interval, reason) : hasReason(interval, reason),
      );
      const [theirs, its] = almanacBad ? ['unhealthy', 'good'] : ['healthy', 'bad'];
      return overlaps(dissent, contrary).map((period): Advisory => {
        const detail = `The almanac from ${speakersDuring(dissent, period)} calls ${Object.values(about)[0]} ${theirs}, but the satellite itself broadcasts ${its} health.`;
        return { code: 'almanac_disagrees', prn, ...about, ...period, detail };
      });
    }),
  );
}

function isServing({ status }: Interval): boolean {
  return status === 'healthy' || status === 'marginal';
}
