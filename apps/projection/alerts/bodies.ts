import type { Alert } from '#contract';

const STATIONS_NAMED = 10;

/** Slack reads `&`, `<` and `>` as markup for links and mentions even where `mrkdwn` is off. */
export function slackBody(alert: Alert): string {
  const text = [`${alert.state === 'open' ? 'ALERT' : 'RESOLVED'}: ${alert.summary}`, ...detailsOf(alert)].join('\n');
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  return JSON.stringify({ text: escaped, mrkdwn: false });
}

export function detailsOf({ since, reasons, stations, confirmed, outage, link }: Alert): string[] {
  const more = stations.length - STATIONS_NAMED;
  const named = stations.slice(0, STATIONS_NAMED).join(', ') + (more > 0 ? ` and ${more} more` : '');
  return [
    `Since ${since}.`,
    ...reasons.map(({ detail, clause }) => `${detail} (${clause})`),
    ...(stations.length > 0 ? [`Seen by ${named}${confirmed ? '' : ' alone'}.`] : []),
    // With no notices of that time loaded, nobody can say that it was not announced.
    ...(outage && outage.noticesLoaded !== false
      ? [`Outage: ${outage.kind.replace('_', '-')}${outage.nanu ? `, NANU ${outage.nanu}` : ''}.`]
      : []),
    ...(link ? [link] : []),
  ];
}
