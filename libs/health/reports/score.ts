import { formatShare } from './share.js';

/** `not_shown`: the data can show neither of the others. */
export const SCORE_OUTCOMES = ['met', 'missed', 'not_shown'] as const;
export type ScoreOutcome = (typeof SCORE_OUTCOMES)[number];

/** What the SPS Performance Standard, 5th edition, promises. */
export interface Standard {
  readonly id: string;
  readonly table: string;
  readonly promise: string;
  readonly bound: 'at_most' | 'at_least';
  readonly limit: number;
  readonly unit: 'metres' | 'probability' | 'share';
  readonly exposureUnit: 'satellite-hours' | 'hours' | 'outages';
}

/** A promise beside what was measured. The outcome speaks for the exposure, and not for the rest of the period. */
export interface Score extends Standard {
  readonly measured: number | null;
  readonly exposure: number;
  /** Where something is counted: the cases against the promise, and those that the data leaves open. */
  readonly events: number | null;
  readonly doubtful: number | null;
  readonly outcome: ScoreOutcome;
  /** The counts in words, and what is lacking. */
  readonly note: string;
}

/** Figures about a day count from here: the first epoch of a day's product lies some leap seconds before it in UTC. */
export const NEARLY_A_DAY_HOURS = 23;

const SIGNIFICANCE = 0.05;

export interface Count {
  readonly events: number;
  readonly doubtful: number;
  readonly exposure: number;
}

/**
 * Holds a count of rare events against a promised rate, at 95% confidence either way. Doubtful cases count against `met`,
 * and not towards `missed`.
 */
export function judgeRate({ events, doubtful, exposure }: Count, rate: number): ScoreOutcome {
  if (exposure <= 0) return 'not_shown';
  if (chanceOfAtMost(events + doubtful, rate * exposure) <= SIGNIFICANCE) return 'met';
  return 1 - chanceOfAtMost(events - 1, rate * exposure) <= SIGNIFICANCE ? 'missed' : 'not_shown';
}

/** Poisson. Each term is built as a logarithm, since a large mean would make the first one zero. */
function chanceOfAtMost(count: number, mean: number): number {
  let chance = 0;
  for (let events = 0, logarithm = -mean; events <= count; events++, logarithm += Math.log(mean / events)) {
    chance += Math.exp(logarithm);
  }
  return chance;
}

/** Why a count shows nothing. Empty if it shows something. */
export function shortfall(outcome: ScoreOutcome, rate: number, unit: Standard['exposureUnit']): string {
  if (outcome !== 'not_shown') return '';
  return ` Even a clean record takes ${inWords(Number((-Math.log(SIGNIFICANCE) / rate).toPrecision(2)))} ${unit} to show it.`;
}

export function outcomeOf(isMet: boolean, isMissed: boolean): ScoreOutcome {
  return isMissed ? 'missed' : isMet ? 'met' : 'not_shown';
}

/** Such as `1 fault` and `2,400.5 hours`. */
export function inWords(amount: number, noun?: string): string {
  const text = amount.toLocaleString('en-US', { maximumFractionDigits: amount < 1 ? 2 : amount < 100 ? 1 : 0 });
  return noun === undefined ? text : `${text} ${noun}${text === '1' ? '' : 's'}`;
}

/** The cells of a table. */
export function formatScore(score: Score): { limit: string; measured: string; exposure: string } {
  const { bound, limit, measured, unit, exposure, exposureUnit } = score;
  const promised = { metres: `${limit} m`, share: `${Math.round(limit * 100)}%`, probability: formatChance(limit) };
  const format = {
    metres: (metres: number) => `${metres.toFixed(2)} m`,
    share: formatShare,
    probability: formatChance,
  };
  return {
    limit: `${bound === 'at_most' ? '≤' : '≥'} ${promised[unit]}`,
    measured: measured === null ? '' : format[unit](measured),
    exposure: inWords(exposure, exposureUnit.slice(0, -1)),
  };
}

/** One near certainty is rounded down, so that only a faultless record reads 1. */
function formatChance(chance: number): string {
  if (chance > 0 && chance < 0.01) return Number(chance.toPrecision(2)).toExponential();
  return String(Math.floor(chance * 1e6 + 1e-6) / 1e6);
}
