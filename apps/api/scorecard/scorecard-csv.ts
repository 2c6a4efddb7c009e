import type { AccuracyView, Scorecard } from '#contract';
import { toCsv } from '../csv.js';

export function accuracyCsv({ satellites }: AccuracyView): string {
  const figures = ['rms', 'p95', 'worst', 'samples', 'overTolerance', 'noReference', 'coarse'] as const;
  const fields = ['prn', 'svn', 'block', ...figures] as const;
  return toCsv(
    fields,
    satellites.map((satellite) => fields.map((field) => satellite[field])),
  );
}

export function scorecardCsv({ from, to, scores }: Scorecard): string {
  const promise = ['id', 'table', 'promise', 'bound', 'limit', 'unit'] as const;
  const fields = [...promise, 'measured', 'exposure', 'exposureUnit', 'events', 'doubtful', 'outcome', 'note'] as const;
  return toCsv(
    [...fields, 'from', 'to'],
    scores.map((score) => [...fields.map((field) => score[field]), from, to]),
  );
}
