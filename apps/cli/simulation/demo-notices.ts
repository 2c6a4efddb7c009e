import { formatUtc, fromUnixMs, type GpsTime, HOUR_SECONDS, toUnixMs } from '#gps';
import type { Notice } from '#health';
import { type DemoOutage, demoOutages } from './demo-schedule.js';

const FORECAST_AHEAD_SECONDS = 96 * HOUR_SECONDS;
/** A forecast is delivered this long before its outage, so that only a few are upcoming at once. */
const FORECAST_SHOWN_SECONDS = 12 * HOUR_SECONDS;
const REPORT_DELAY_SECONDS = 3 * 60;

/** The simulated NANUs that become known in `(from, to]`. */
export function demoNotices(from: GpsTime, to: GpsTime): Notice[] {
  return demoOutages(from, to + FORECAST_SHOWN_SECONDS).flatMap((outage) => {
    const [opening, closing] = noticesOf(outage);
    const opened = outage.from + (outage.scheduled ? -FORECAST_SHOWN_SECONDS : REPORT_DELAY_SECONDS);
    const due = (time: GpsTime): boolean => from < time && time <= to;
    return [...(due(opened) ? [opening] : []), ...(due(outage.to + REPORT_DELAY_SECONDS) ? [closing] : [])];
  });
}

/** The forecasts that were already known at `time`, of outages still to come. */
export function demoForecasts(time: GpsTime): Notice[] {
  return demoNotices(time - FORECAST_SHOWN_SECONDS - HOUR_SECONDS, time).filter(
    ({ kind, stop = 0 }) => kind === 'FCSTMX' && stop > time,
  );
}

function noticesOf({ index, satellite, scheduled, from, to }: DemoOutage): [opening: Notice, closing: Notice] {
  // A year has only 999 numbers, so they come round again after some six weeks.
  const number = Number(formatUtc(from).slice(0, 4)) * 1000 + 1 + 2 * (index % 499);
  const common = { prn: satellite.prn, svn: satellite.svn, start: wholeMinute(from) };
  const issued = wholeMinute(from + (scheduled ? -FORECAST_AHEAD_SECONDS : REPORT_DELAY_SECONDS));
  const opening = scheduled
    ? { ...common, number, kind: 'FCSTMX', issued, stop: wholeMinute(to + HOUR_SECONDS / 2) }
    : { ...common, number, kind: 'UNUSUFN', issued };
  const closing = {
    ...common,
    number: number + 1,
    kind: scheduled ? 'FCSTSUMM' : 'UNUSABLE',
    issued: wholeMinute(to + REPORT_DELAY_SECONDS),
    reference: number,
    referenceIssued: issued,
    stop: wholeMinute(to + 60),
  };
  return [
    worded(opening, scheduled ? 'FORECAST OUTAGE' : 'UNUSABLE UNTIL FURTHER NOTICE'),
    worded(closing, scheduled ? 'FORECAST OUTAGE SUMMARY' : 'USABLE AGAIN'),
  ];
}

function worded(notice: Omit<Notice, 'text'> & { readonly start: GpsTime }, headline: string): Notice {
  const subject = `SIMULATED: SVN${notice.svn} (PRN${String(notice.prn).padStart(2, '0')}) ${headline}`;
  const text = [
    `SIMULATED NANU ${notice.number} FROM THE NAVHEALTH DEMO. IT SAYS NOTHING OF THE REAL SATELLITE.`,
    `SUBJ: ${subject}`,
    `NANU TYPE: ${notice.kind}`,
    `REFERENCE NANU: ${notice.reference ?? 'N/A'}`,
    `START: ${formatUtc(notice.start)}`,
    `STOP: ${notice.stop === undefined ? 'UFN' : formatUtc(notice.stop)}`,
  ].join('\n');
  return { ...notice, subject, text };
}

/** A NANU's times are whole minutes of UTC. */
function wholeMinute(time: GpsTime): GpsTime {
  return fromUnixMs(Math.floor(toUnixMs(time) / 60_000) * 60_000);
}
