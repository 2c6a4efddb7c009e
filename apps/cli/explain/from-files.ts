import { CARRIER_OF, fromUnixMs, type GpsTime, MAX_PRN, parseUtc, type Signal, SIGNALS } from '#gps';
import {
  ALMANAC_ENTRY_SECONDS,
  type AlmanacClaim,
  almanacClaims,
  Assessment,
  type AssessmentResult,
  BLOCK_SECONDS,
  blockStart,
  EXPLAINED_SECONDS,
  type ExplainedFrame,
  FILE_TRANSMITTER,
  NOT_OBSERVED,
  outcomesOf,
  type Period,
  type Profile,
  satelliteAdvisories,
  type SignalCase,
  slotsOf,
  type StatedVerdict,
  stationNumbers,
  type Subject,
  viewAdvisory,
  viewInterval,
} from '#health';
import { readInputs, reportErrors } from '../inputs.js';

export interface FileOptions {
  readonly at?: string;
  readonly station?: string;
  readonly date?: GpsTime;
  readonly profile: Profile;
}

export async function casesFromFiles(
  prn: number,
  signals: readonly Signal[],
  files: readonly string[],
  options: FileOptions,
): Promise<SignalCase[]> {
  const now = fromUnixMs(Date.now());
  const assessment = new Assessment({ profile: options.profile, now });
  reportErrors(await readInputs(files, options, (observations) => assessment.add(observations)));
  const result = assessment.finish();
  if (result.latest === undefined) throw new Error('there is no frame or record to explain.');
  const at = options.at === 'now' ? Math.floor(now) : (parseUtc(options.at ?? 'latest') ?? result.latest);
  return signals.map((signal) => caseIn(result, prn, signal, at, options.profile));
}

export function caseIn(
  result: AssessmentResult,
  prn: number,
  signal: Signal,
  at: GpsTime,
  profile: Profile,
): SignalCase {
  const inForce = (each: Period & { readonly prn: number }): boolean =>
    each.prn === prn && each.from <= at && at < each.to;
  const verdictOn = (subject: Subject): StatedVerdict => {
    const interval = result.intervals.find((each) => each.subject === subject && inForce(each));
    return interval ? viewInterval(interval, result.nameOf) : NOT_OBSERVED;
  };
  const framesOf = (block: GpsTime): ExplainedFrame[] => {
    const copies = result.copiesAt(prn, signal, block);
    const outcomes = outcomesOf(copies, profile);
    return copies.map((copy, index) => {
      return { ...copy, outcome: outcomes[index], stations: stationNumbers(copy.stations).map(result.nameOf).sort() };
    });
  };

  const verdict = verdictOn(`signal:${signal}`);
  const deciding = (verdict.decidedBy ?? []).flatMap(({ time }) => parseUtc(time) ?? []);
  const almanacs = almanacsBefore(result, at, profile);
  const claims = [...result.claims.filter(({ kind }) => kind !== 'almanac'), ...almanacs];
  return {
    ...{ prn, signal, at, verdict },
    carrierVerdict: verdictOn(`carrier:${CARRIER_OF[signal]}`),
    hasAlmanac: almanacs.some(({ entries }) => entries.some((entry) => entry.prn === prn)),
    configuration: result.configurations.find(inForce)?.code,
    advisories: satelliteAdvisories(prn, { ...result, claims })
      .filter(inForce)
      .map(viewAdvisory),
    frames: [...new Set([...deciding, at - EXPLAINED_SECONDS, at].map(blockStart))].flatMap(framesOf),
  };
}

/** An assessment keeps only the last broadcast almanacs, so those of another time are read from its frames. */
function almanacsBefore(result: AssessmentResult, at: GpsTime, profile: Profile): AlmanacClaim[] {
  const claims = result.claims
    .filter((claim) => claim.kind === 'almanac')
    .filter(({ transmitter }) => transmitter === FILE_TRANSMITTER);
  for (let start = blockStart(at - ALMANAC_ENTRY_SECONDS); start <= at; start += BLOCK_SECONDS) {
    for (let prn = 1; prn <= MAX_PRN; prn++) {
      for (const signal of SIGNALS) {
        claims.push(...almanacClaims({ prn, signal, start }, slotsOf(result.copiesAt(prn, signal, start), profile)));
      }
    }
  }
  return claims.filter(({ time }) => time <= at);
}
