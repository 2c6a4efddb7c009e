import type { AlmanacView, Satellite } from '#contract';
import { DAY_SECONDS, formatUtc, type GpsTime } from '#gps';
import { type AlmanacClaim, FILE_TRANSMITTER, type NoticeChain } from '#health';

/** How long a notice stays on its satellite after what it announced. */
const RECENT_SECONDS = 30 * DAY_SECONDS;

export function viewAlmanacs(prn: number, claims: readonly AlmanacClaim[], at: GpsTime): AlmanacView[] {
  const newestFirst = claims.toSorted((a, b) => b.time - a.time || a.transmitter - b.transmitter);
  return newestFirst.flatMap(({ transmitter, source, time, entries }) => {
    const entry = entries.find((each) => each.prn === prn);
    if (!entry) return [];
    const { healthWord, carrierHealth, dummy = false } = entry;
    return {
      transmitter: transmitter === FILE_TRANSMITTER ? null : transmitter,
      ...{ source, time: formatUtc(time), age: Math.floor(at - time) },
      ...{ healthy: dummy ? null : !healthWord && !carrierHealth, healthWord, carrierHealth, dummy },
    };
  });
}

export function viewNotices(prn: number, chains: readonly NoticeChain[], at: GpsTime): Satellite['notices'] {
  return chains
    .filter((chain) => chain.prn === prn && isCurrent(chain, at))
    .map(({ number, state, from, to, scheduled, notices }) => ({
      ...{ number, state, scheduled },
      from: from === undefined ? null : formatUtc(from),
      to: to === undefined ? null : formatUtc(to),
      notices: notices.map(({ number, kind, text }) => ({ number, kind, text })),
    }));
}

/** "To come" means announced by then: a later year's notices say nothing about the time asked. */
function isCurrent({ from, to, lapses, notices }: NoticeChain, at: GpsTime): boolean {
  const times = [from, ...notices.flatMap(({ issued, referenceIssued }) => [issued, referenceIssued])].filter(
    (time) => time !== undefined,
  );
  return Math.min(...times) <= at && at < (to ?? lapses ?? Math.max(...times)) + RECENT_SECONDS;
}
