import type { Alert, AlertSilence, WebhookView } from '#contract';
import { satelliteName } from '#gps';
import { severityOf } from '#health';
import { formatTable } from '../terminal/table.js';
import { toSecond } from '../terminal/text.js';
import { causesOf } from './intervals.js';

/** One row for each outage, under the id of its worst alert. */
export function formatAlerts(alerts: readonly Alert[]): string {
  const groups = new Map<string, Alert[]>();
  for (const alert of alerts) {
    const key = `${alert.group} ${alert.state}`;
    groups.set(key, [alert, ...(groups.get(key) ?? [])]);
  }
  const rows = [...groups.values()].map((group) => {
    const [worst] = group.toSorted((a, b) => severity(b) - severity(a));
    const { id, prn, station, status, outage, summary } = worst;
    const reasons = [...new Map(group.flatMap((each) => each.reasons).map((each) => [each.code, each])).values()];
    return [
      id,
      prn === null
        ? (station ?? '')
        : `${satelliteName(prn)} ${group
            .map(({ carrier }) => carrier)
            .sort()
            .join(' ')}`,
      status,
      toSecond(group.map(({ since }) => since).sort()[0]),
      stateOf(group.find(({ acknowledgement }) => !acknowledgement) ?? worst),
      worst.carrier === null ? summary : causesOf({ reasons, outage: outage ?? undefined }),
    ];
  });
  return formatTable(['Id', 'About', 'Status', 'Since (UTC)', 'State', 'Reasons'], rows);
}

function severity({ status }: Alert): number {
  return status === 'silent' ? 0 : severityOf(status);
}

function stateOf({ resolution, acknowledgement, silenced }: Alert): string {
  if (resolution) return resolution;
  return acknowledgement ? `seen by ${acknowledgement.by}` : silenced ? 'silenced' : 'waiting';
}

export function formatSilences(silences: readonly AlertSilence[]): string {
  const rows = silences.map(({ id, prn, from, until, by, note }) => [
    id,
    satelliteName(prn),
    toSecond(from),
    toSecond(until),
    by,
    note,
  ]);
  return formatTable(['Id', 'PRN', 'From (UTC)', 'Until (UTC)', 'By', 'Note'], rows);
}

export function formatWebhooks(webhooks: readonly WebhookView[]): string {
  const rows = webhooks.map(({ name, state, waiting, deliveredAt, failingSince, cause }) => [
    ...[name, state, String(waiting), toSecond(deliveredAt)],
    failingSince === null ? '' : `since ${toSecond(failingSince)}: ${cause}`,
  ]);
  return formatTable(['Webhook', 'State', 'Waiting', 'Delivered (UTC)', 'Failure'], rows, { alignRight: ['Waiting'] });
}
