import { CONFIGURATIONS, DAY_SECONDS, type GpsTime } from '#gps';
import type { ConfigurationClaim } from './claims.js';
import type { Period } from '../model/verdict.js';

export const CONFIGURATION_SECONDS = 7 * DAY_SECONDS;

export interface ConfigurationSpan extends Period {
  readonly prn: number;
  readonly code: number;
}

type Ballot = Pick<ConfigurationClaim, 'transmitter' | 'time' | 'codes'>;

/** Each satellite's configuration code over a period, from the claims of that period and the seven days before. */
export function configurationSpans(claims: readonly Ballot[], period: Period): ConfigurationSpan[] {
  const ballots = claims.toSorted((a, b) => a.time - b.time);
  const subjects = ballots.reduce((most, { codes }) => Math.max(most, codes.length), 0);
  // All satellites send one page in the same slot, and their claims mostly share its codes.
  const distinct = ballots.filter(
    ({ time, codes }, index) => index === 0 || ballots[index - 1].time !== time || ballots[index - 1].codes !== codes,
  );
  let times: GpsTime[] | undefined;
  return Array.from({ length: subjects }, (_, index) => index + 1).flatMap(
    (prn) =>
      agreedSpans(prn, distinct, period) ??
      votedSpans(prn, ballots, (times ??= timesOfChange(ballots, period)), period),
  );
}

/** Where all transmitters agree, as they do for years, each claim simply renews the code. Undefined if they do not. */
function agreedSpans(prn: number, ballots: readonly Ballot[], period: Period): ConfigurationSpan[] | undefined {
  const spans: { prn: number; code: number; from: GpsTime; to: GpsTime }[] = [];
  let last: (typeof spans)[number] | undefined;
  for (let index = 0; index < ballots.length; index++) {
    const { time, codes } = ballots[index];
    const code = codes[prn - 1];
    if (!CONFIGURATIONS[code]) continue;
    if (last && code !== last.code) return undefined;
    if (last && time <= last.to) last.to = time + CONFIGURATION_SECONDS;
    else spans.push((last = { prn, code, from: time, to: time + CONFIGURATION_SECONDS }));
  }
  return spans
    .map((span) => ({ ...span, from: Math.max(span.from, period.from), to: Math.min(span.to, period.to) }))
    .filter(({ from, to }) => from < to);
}

/** The start of the period, and each time within it at which a claim begins or runs out. */
function timesOfChange(ballots: readonly Ballot[], period: Period): GpsTime[] {
  const changes = ballots.flatMap(({ time }) => [time, time + CONFIGURATION_SECONDS]);
  const inside = changes.filter((time) => time > period.from && time < period.to);
  return [...new Set([period.from, ...inside])].sort((a, b) => a - b);
}

function votedSpans(
  prn: number,
  ballots: readonly Ballot[],
  times: readonly GpsTime[],
  period: Period,
): ConfigurationSpan[] {
  const spans: ConfigurationSpan[] = [];
  const votes = new Map<number, Vote>();
  let next = 0;
  times.forEach((from, index) => {
    for (; next < ballots.length && ballots[next].time <= from; next++) cast(votes, ballots[next], prn);
    const code = majority(votes, from);
    if (code === undefined) return;
    const to = times[index + 1] ?? period.to;
    const last = spans.at(-1);
    if (last?.code === code && last.to === from) spans[spans.length - 1] = { ...last, to };
    else spans.push({ prn, code, from, to });
  });
  return spans;
}

interface Vote {
  readonly code: number;
  readonly time: GpsTime;
}

function cast(votes: Map<number, Vote>, { transmitter, time, codes }: Ballot, prn: number): void {
  const code = codes[prn - 1];
  const earlier = votes.get(transmitter);
  if (!CONFIGURATIONS[code] || (earlier?.time === time && earlier.code > code)) return;
  votes.set(transmitter, { code, time });
}

/**
 * A PRN can pass to another vehicle, so a code more than a day older than the newest has no vote. The newest wins a tie,
 * and then the higher code, which rules out the least.
 */
function majority(votes: Map<number, Vote>, at: GpsTime): number | undefined {
  const tallies: { code: number; count: number; newest: GpsTime }[] = [];
  let newest = -Infinity;
  for (const { time } of votes.values()) newest = Math.max(newest, time);
  for (const { code, time } of votes.values()) {
    if (time + CONFIGURATION_SECONDS <= at || time < newest - DAY_SECONDS) continue;
    const tally = tallies.find((each) => each.code === code);
    if (!tally) tallies.push({ code, count: 1, newest: time });
    else {
      tally.count++;
      tally.newest = Math.max(tally.newest, time);
    }
  }
  return tallies.sort((a, b) => b.count - a.count || b.newest - a.newest || b.code - a.code)[0]?.code;
}
