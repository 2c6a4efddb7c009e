import { CARRIERS, satelliteName } from '#gps';
import { type HistoryItem, type IntervalView, severityOf } from '#health';
import type { AssessReport } from '../assess.js';
import {
  formatIntervals,
  formatReasons,
  isFault,
  isTrouble,
  preOperationalNote,
  secondsOf,
  withoutEchoes,
} from './intervals.js';
import { rangingSections } from './ranging.js';
import { accuracySections } from './scorecard.js';
import { formatSummary } from '../terminal/summary.js';
import { formatTable } from '../terminal/table.js';
import { counted, formatDuration } from '../terminal/text.js';

const MAX_ADVISORIES = 10;

export function formatAssessment(report: AssessReport, everyInterval: boolean): string {
  const { history, inputs, futureFrames, advisories } = report;
  const read = inputs.filter(({ error }) => error === undefined);
  if (read.length === 0 && history.length === 0) return '';
  const notes = [
    ...read.map((input) => formatSummary(input.file === '-' ? 'standard input' : input.file, input)),
    ...(futureFrames > 0
      ? [`${counted(futureFrames, 'frame')} dated in the future: not judged. Check the clocks.`]
      : []),
  ];
  return [
    ...verdicts(history, everyInterval),
    ...rangingSections(report.ranging, report.rangingStations, everyInterval),
    ...accuracySections(report.accuracy),
    ...advice(advisories, everyInterval),
    notes.join('\n'),
  ].join('\n\n');
}

function verdicts(history: readonly HistoryItem[], everyInterval: boolean): string[] {
  const observed = history.filter(({ status }) => status !== 'not_applicable');
  if (observed.length === 0)
    return ['No verdicts: only navigation records give one, and frames whose PRN and time agree with their label.'];
  const from = observed.reduce((first, { from }) => (from < first ? from : first), observed[0].from);
  const to = observed.reduce((last, { to }) => (to > last ? to : last), observed[0].to);
  const satellites = [...new Set(observed.map(({ prn }) => prn))].map((prn) => {
    const own = history.filter((interval) => interval.prn === prn);
    const cells = CARRIERS.map((carrier) =>
      timeInEachStatus(own.filter((each) => 'carrier' in each && each.carrier === carrier)),
    );
    return [satelliteName(prn), ...cells];
  });
  const listed = everyInterval ? history : withoutEchoes(history.filter(isFault));
  const note = everyInterval ? '' : preOperationalNote(history);
  return [
    `Time in each status, ${from} to ${to}\n${formatTable(['Satellite', ...CARRIERS], satellites)}`,
    note,
    listed.length === 0
      ? `Nothing ${note ? 'else ' : ''}was marginal or unhealthy.`
      : `${everyInterval ? 'Intervals' : 'Marginal and unhealthy intervals'}\n${formatIntervals(listed)}`,
    formatReasons(listed.filter(isTrouble).flatMap(({ reasons }) => reasons)),
  ].filter((section) => section !== '');
}

function timeInEachStatus(intervals: readonly IntervalView[]): string {
  const statuses = new Set(
    intervals.filter((each) => each.status === 'healthy' || isTrouble(each)).map(({ status }) => status),
  );
  const parts = [...statuses]
    .sort((a, b) => severityOf(b) - severityOf(a))
    .flatMap((status) => {
      const seconds = intervals.reduce((sum, each) => (each.status === status ? sum + secondsOf(each) : sum), 0);
      return seconds > 0 ? [`${status} ${formatDuration(seconds)}`] : [];
    });
  return (
    parts.join(', ') || (intervals.some(({ status }) => status === 'not_applicable') ? 'not_applicable' : 'unknown')
  );
}

function advice(advisories: AssessReport['advisories'], all: boolean): string[] {
  if (advisories.length === 0) return [];
  const listed = all ? advisories : advisories.slice(0, MAX_ADVISORIES);
  const table = formatTable(
    ['Satellite', 'Advisory', 'From (UTC)', 'Detail'],
    listed.map(({ prn, code, from, detail }) => [satelliteName(prn), code, from, detail]),
  );
  const more = listed.length < advisories.length ? `\n${advisories.length - listed.length} more: see --all.` : '';
  return [`Advisories, which change no status\n${table}${more}`];
}
