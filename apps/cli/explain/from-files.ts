import { CARRIER_OF, fromUnixMs, type GpsTime, parseUtc, type Signal } from '#gps';
import {
  ALMANAC_ENTRY_SECONDS,
  Assessment,
  type AssessmentResult,
  blockStart,
  type Evidence,
  EXPLAINED_SECONDS,
  type ExplainedFrame,
  fileClaims,
  type Period,
  type Profile,
  satelliteAdvisories,
  type SignalCase,
  STALL_SECONDS,
  standingOf,
  type StatedVerdict,
  stationNumbers,
  type Subject,
  viewAdvisory,
  viewInterval,
} from '#health';
import { RangingAssessment } from '#ranging';
import { readInputs, reportErrors } from '../inputs.js';
import { type ExplainedCase, rangingInResult } from './ranging.js';

export interface FileOptions {
  readonly at?: string;
  readonly station?: string;
  readonly date?: GpsTime;
  readonly profile: Profile;
}

export async function casesFromFiles(
  prns: readonly number[],
  signals: readonly Signal[],
  files: readonly string[],
  options: FileOptions,
): Promise<ExplainedCase[]> {
  const now = fromUnixMs(Date.now());
  const assessment = new Assessment({ profile: options.profile, now });
  const ranges = new RangingAssessment(now);
  const add = (evidence: readonly Evidence[]): void => {
    assessment.add(evidence);
    ranges.observe(evidence);
  };
  reportErrors(await readInputs(files, { ...options, ranging: (input) => ranges.add(input) }, add, add));
  const measured = ranges.finish(assessment.finish());
  const result = measured.health;
  if (result.latest === undefined) throw new Error('there is no frame or record to explain.');
  const at = options.at === 'now' ? Math.floor(now) : (parseUtc(options.at ?? 'latest') ?? result.latest);
  return prns.flatMap((prn) => {
    const ranging = rangingInResult(measured, prn, at);
    return signals.map((signal) => ({ ...caseIn(result, prn, signal, at, now), ranging }));
  });
}

export function caseIn(result: AssessmentResult, prn: number, signal: Signal, at: GpsTime, now = Infinity): SignalCase {
  const inForce = (each: Period & { readonly prn: number }): boolean =>
    each.prn === prn && each.from <= at && at < each.to;
  const verdictOn = (subject: Subject): StatedVerdict => {
    const last = result.intervals.findLast((each) => each.prn === prn && each.subject === subject && each.from <= at);
    const { interval, status, basis, reasons } = standingOf(last, { at, stallsAt: now + STALL_SECONDS });
    return interval ? viewInterval(interval, result.nameOf) : { status, basis, reasons };
  };
  const framesOf = (block: GpsTime): ExplainedFrame[] =>
    result
      .outcomesAt(prn, signal, block)
      .map((copy) => ({ ...copy, stations: stationNumbers(copy.stations).map(result.nameOf).sort() }));

  const verdict = verdictOn(`signal:${signal}`);
  const deciding = (verdict.decidedBy ?? []).flatMap(({ time }) => parseUtc(time) ?? []);
  const almanacs = [
    ...result.almanacs
      .flatMap(fileClaims)
      .filter((claim) => claim.kind === 'almanac')
      .filter(({ time }) => time <= at),
    ...result.almanacsIn({ from: at - ALMANAC_ENTRY_SECONDS, to: at + 1 }),
  ];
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
