import type { Alert, AlertEvent } from '#contract';
import { parseUtc, satelliteName, toUnixMs } from '#gps';
import type { WebhookTarget } from './options.js';

/** Alertmanager forgets an alert that is not repeated, so each says how long it stands. */
export const ALERTMANAGER_LIFE_MS = 5 * 60_000;
const STATIONS_NAMED = 10;

export function bodyOf(format: WebhookTarget['format'], event: AlertEvent, now: Date): string {
  if (format === 'json') return JSON.stringify(event);
  return format === 'slack' ? slackBody(event.data) : alertmanagerBody([event.data], now);
}

/** Slack reads `&`, `<` and `>` as markup for links and mentions even where `mrkdwn` is off. */
function slackBody(alert: Alert): string {
  const text = [`${alert.state === 'open' ? 'ALERT' : 'RESOLVED'}: ${alert.summary}`, ...detailsOf(alert)].join('\n');
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return JSON.stringify({ text: escaped, mrkdwn: false });
}

/** The `postableAlerts` of Alertmanager's API v2. The labels identify an alert, so nothing that changes is among them. */
export function alertmanagerBody(alerts: readonly Alert[], now: Date): string {
  return JSON.stringify(
    alerts.map((alert) => {
      const { prn, carrier, station, status, summary, outage, since, resolvedAt } = alert;
      const about =
        prn === null
          ? { alertname: 'NavhealthStationSilent', station }
          : { alertname: 'NavhealthSatelliteFault', satellite: satelliteName(prn), carrier };
      const endsAt = resolvedAt ? new Date(resolvedAt) : new Date(now.getTime() + ALERTMANAGER_LIFE_MS);
      return {
        labels: { ...about, service: 'navhealth' },
        annotations: {
          summary,
          description: detailsOf(alert).join('\n'),
          status,
          ...(outage && { outage: outage.kind }),
        },
        // RFC 3339 parsers refuse a leap second.
        startsAt: new Date(Math.min(toUnixMs(parseUtc(since) ?? 0), endsAt.getTime())),
        endsAt,
      };
    }),
  );
}

function detailsOf({ since, reasons, stations, confirmed, outage }: Alert): string[] {
  const more = stations.length - STATIONS_NAMED;
  const named = stations.slice(0, STATIONS_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
  return [
    `Since ${since}.`,
    ...reasons.map(({ detail, clause }) => `${detail} (${clause})`),
    ...(stations.length > 0 ? [`Seen by ${named}${confirmed ? '' : ' alone'}.`] : []),
    ...(outage ? [`Outage: ${outage.kind.replace('_', '-')}${outage.nanu ? `, NANU ${outage.nanu}` : ''}.`] : []),
  ];
}
