import type { Scorecard } from '#contract';
import { satelliteName } from '#gps';
import { formatScore, inWords, type Score } from '#health';
import type { Accuracy, ErrorFigures } from '#ranging';
import { formatTable } from '../terminal/table.js';
import { formatCount, printable } from '../terminal/text.js';

/** For `assess`, which has the promises that precise orbits speak to. */
export function accuracySections(accuracy: Accuracy | undefined): string[] {
  if (!accuracy) return [];
  return [formatAccuracy(accuracy), ...(accuracy.samples > 0 ? [formatScores(accuracy.scorecard)] : [])];
}

export function formatAccuracy(accuracy: Scorecard['accuracy']): string {
  const { from, to, satellites, satelliteHours, compared, coarse, samples } = accuracy;
  if (samples === 0) {
    return 'No range error: it takes precise orbits (SP3), and the LNAV data sets of five healthy satellites at their times.';
  }
  const figures = ['RMS', '95%', 'Worst user', 'Samples', 'Over tolerance', 'No reference'];
  const rows = [
    ...satellites.map((each) => [satelliteName(each.prn), String(each.svn ?? ''), each.block ?? '', ...cells(each)]),
    ['All', '', '', ...cells(accuracy)],
  ];
  return [
    printable(
      `Range error against precise orbits, ${from} to ${to}, over ${inWords(satelliteHours, 'satellite-hour')}`,
    ),
    formatTable(['Satellite', 'SVN', 'Block', ...figures], rows, { alignRight: figures }),
    printable(compared),
    ...(coarse ? ['The figures are coarse: give the ANTEX file of the model that the SP3 header names.'] : []),
  ].join('\n');
}

export function formatScores(scores: readonly Score[]): string {
  const rows = scores.map((score) => {
    const { limit, measured, exposure } = formatScore(score);
    return [score.table, score.promise, score.outcome, limit, measured || '-', exposure, score.note];
  });
  const headings = ['Table', 'Promise', 'Outcome', 'Limit', 'Measured', 'Exposure', 'Note'];
  const table = formatTable(headings, rows, { alignRight: ['Limit', 'Measured'] });
  return `The promises of the SPS Performance Standard. An outcome speaks only for its exposure.\n${table}`;
}

function cells({ rms, p95, worst, samples, overTolerance, noReference }: ErrorFigures): string[] {
  return [
    ...[rms, p95, worst].map((metres) => (metres === null ? '' : `${metres.toFixed(2)} m`)),
    ...[samples, overTolerance, noReference].map(formatCount),
  ];
}
