import { CARRIER_OF, CONFIGURATIONS, formatUtc, type GpsTime, type Signal } from '#gps';
import type { AdvisoryCode, AdvisoryView } from '../advisories/advisories.js';
import { BLOCK_SECONDS } from '../frames/blocks.js';
import {
  type BitReading,
  type DecidingFrame,
  decidingFrame,
  type ExplainedFrame,
  readingsOn,
  type Topic,
} from './readings.js';
import { hasReason, type Reason, REASONS } from '../model/reasons.js';
import { isJudged, type Verdict } from '../model/verdict.js';
import type { IntervalView } from '../history/views.js';

export type { BitReading, ExplainedFrame } from './readings.js';

/** Long enough to hold a whole set from before the longest dropout that a verdict outlasts. */
export const EXPLAINED_SECONDS = BLOCK_SECONDS;

/** A verdict, with its interval where one covers the time. */
export type StatedVerdict = Verdict & Partial<Pick<IntervalView, 'from' | 'stations' | 'decidedBy'>>;

/** What the fold found for one signal at one time. */
export interface SignalCase {
  readonly prn: number;
  readonly signal: Signal;
  readonly at: GpsTime;
  readonly verdict: StatedVerdict;
  readonly carrierVerdict: StatedVerdict;
  /** Whether any almanac that had been received by `at` speaks of the satellite. */
  readonly hasAlmanac: boolean;
  readonly configuration: number | undefined;
  /** The satellite's, in force at `at`. */
  readonly advisories: readonly AdvisoryView[];
  /** The signal's frames of the EXPLAINED_SECONDS up to `at`, and those that decided the verdict. */
  readonly frames: readonly ExplainedFrame[];
}

/** `noted` does not change the status. `outranked` is a step that an earlier one makes moot. */
export type StepResult = 'passed' | 'failed' | 'noted' | 'outranked' | 'not_judged';

export interface Step {
  readonly question: string;
  readonly result: StepResult;
  /** The verdict's reasons that belong to this step. */
  readonly reasons: readonly Reason[];
  readonly notes: readonly string[];
  readonly readings: readonly BitReading[];
}

export interface Explanation extends Pick<SignalCase, 'prn' | 'signal' | 'verdict' | 'carrierVerdict'> {
  readonly at: string;
  /** The six steps of the user protocol, IS-GPS-200 6.4.6.1. */
  readonly steps: readonly Step[];
  readonly decidingFrames: readonly DecidingFrame[];
}

/** Lays a verdict out along the user protocol. Each result comes from the verdict: the bits only illustrate it. */
export function explainSignal(signalCase: SignalCase): Explanation {
  const { prn, signal, at, verdict, carrierVerdict, frames } = signalCase;
  const recent = frames.filter(({ time }) => time <= at && time > at - EXPLAINED_SECONDS);
  const current = { ...signalCase, frames: recent.sort((a, b) => a.time - b.time) };
  const steps = [almanacStep, configurationStep, alarmStep, healthStep, marginalStep, otherGroundsStep];
  return {
    ...{ prn, signal, at: formatUtc(at), verdict, carrierVerdict },
    steps: steps.map((step) => step(current)),
    decidingFrames: decidingFrames(signalCase),
  };
}

function decidingFrames({ verdict, frames }: SignalCase): DecidingFrame[] {
  return frames
    .filter(({ outcome }) => outcome === 'accepted' || outcome === 'failed')
    .sort((a, b) => a.time - b.time)
    .flatMap((frame) => {
      const marks = (verdict.decidedBy ?? []).filter(({ time }) => time === formatUtc(frame.time));
      return marks.length === 0
        ? []
        : [
            decidingFrame(
              frame,
              marks.flatMap(({ bits }) => bits),
            ),
          ];
    });
}

function advice({ advisories, signal }: SignalCase, ...codes: AdvisoryCode[]): string[] {
  return advisories
    .filter(({ code }) => codes.includes(code))
    .filter((each) => (each.signal ?? signal) === signal && (each.carrier ?? CARRIER_OF[signal]) === CARRIER_OF[signal])
    .map(({ code, detail }) => `${code}: ${detail}`);
}

function step(question: string, result: StepResult, parts: Partial<Step>): Step {
  return { question, result, reasons: [], notes: [], readings: [], ...parts };
}

function almanacStep(signalCase: SignalCase): Step {
  const question = 'Is the satellite in the almanac?';
  const notes = advice(signalCase, 'not_in_almanac', 'almanac_disagrees');
  if (notes.length > 0) {
    return step(question, 'noted', { notes: [...notes, 'An almanac may be stale, so it never changes a status.'] });
  }
  return signalCase.hasAlmanac
    ? step(question, 'passed', { notes: ['No current almanac has a dummy page for it.'] })
    : step(question, 'not_judged', { notes: ['No almanac that speaks of it had been received.'] });
}

function configurationStep(signalCase: SignalCase): Step {
  const { signal, verdict, configuration } = signalCase;
  const question = `Does its configuration code list ${signal}?`;
  if (verdict.status === 'not_applicable') return step(question, 'failed', { reasons: verdict.reasons });
  const mismatch = advice(signalCase, 'configuration_mismatch');
  if (mismatch.length > 0) return step(question, 'noted', { notes: [...mismatch, 'Its own frames decide.'] });
  const known = configuration === undefined ? undefined : CONFIGURATIONS[configuration];
  const note = known
    ? `Code ${configuration} (Block ${known.block}) lists ${known.signals.join(', ')}.`
    : 'No code is known, so every signal is assumed to exist.';
  return step(question, 'passed', { notes: [note] });
}

function alarmsIn({ status, reasons }: Verdict): Reason[] {
  return status === 'unhealthy' ? reasons.filter(({ code }) => REASONS[code].isAlarm) : [];
}

/** One of the three steps that the signal's own data answers. */
function ownStep(question: string, topic: Topic, reasons: Reason[], outranked: boolean, signalCase: SignalCase): Step {
  const { signal, verdict, frames } = signalCase;
  const readings = verdict.basis === 'observed' ? readingsOn(topic, signal, frames) : [];
  if (reasons.length > 0) return step(question, 'failed', { reasons, readings });
  if (outranked || verdict.status === 'not_applicable') return step(question, 'outranked', { readings });
  return step(question, isJudged(verdict) ? 'passed' : 'not_judged', { readings });
}

function alarmStep(signalCase: SignalCase): Step {
  const { verdict, frames } = signalCase;
  const found = ownStep('Is it free of alarms?', 'alarms', alarmsIn(verdict), false, signalCase);
  if (verdict.basis === 'archive') {
    return {
      ...found,
      result: 'not_judged',
      notes: ['The verdict rests on an archive record, which shows no alarms.'],
    };
  }
  const slots = new Set(frames.filter(({ outcome }) => !outcome.startsWith('wrong')).map(({ time }) => time)).size;
  const failed = new Set(frames.filter(({ outcome }) => outcome === 'failed').map(({ time }) => time)).size;
  const count = `Slots reported in the last ${EXPLAINED_SECONDS} s: ${slots}, of which ${failed} failed at every station.`;
  return found.result === 'outranked' ? found : { ...found, notes: [count] };
}

function healthStep(signalCase: SignalCase): Step {
  const { status, reasons, basis } = signalCase.verdict;
  const own = status === 'unhealthy' ? reasons.filter(({ code }) => !REASONS[code].isAlarm) : [];
  const found = ownStep('Does its own data set call it usable?', 'health', own, status === 'unhealthy', signalCase);
  // A marginal condition shows at once, which may be before the health bits have arrived.
  const unseen =
    found.result === 'passed' && status === 'marginal' && basis === 'observed' && found.readings.length === 0;
  return { ...found, result: unseen ? 'not_judged' : found.result, notes: advice(signalCase, 'indications_conflict') };
}

function marginalStep(signalCase: SignalCase): Step {
  const { status, reasons } = signalCase.verdict;
  const own = status === 'marginal' ? [...reasons] : [];
  return ownStep('Is it free of marginal conditions?', 'marginal', own, status === 'unhealthy', signalCase);
}

function otherGroundsStep(signalCase: SignalCase): Step {
  const question = 'Is it free of other grounds for doubt?';
  const { verdict } = signalCase;
  const notes = advice(
    signalCase,
    'orbit_jump',
    'clock_jump',
    'orbits_disagree',
    'misfiled_record',
    'impossible_record',
    'not_heard',
  );
  if (hasReason(verdict, 'unusable_data_set')) return step(question, 'failed', { reasons: verdict.reasons, notes });
  return step(question, notes.length > 0 ? 'noted' : 'not_judged', {
    notes: notes.length > 0 ? notes : ["Checks on the ranges, such as RAIM, are the user's."],
  });
}
