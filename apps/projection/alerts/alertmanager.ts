import { IsNull, MoreThan, Not } from 'typeorm';
import type { Alert } from '#contract';
import { parseUtc, satelliteName, toUnixMs } from '#gps';
import { AlertEntity, noteAlertStatuses, readSilences, type Sql, viewAlert } from '#store';
import { detailsOf } from './bodies.js';

export const ALERTMANAGER_REPEAT_MS = 60_000;
/** Alertmanager announces "resolved" when an alert lapses, so this must outlast any outage of ours. We end each one. */
const LIFE_MS = 30 * 86_400_000;
/** An end is repeated too: a repeat of the open alert may have overtaken it, or it may have lain in Alertmanager's future. */
const REPEAT_ENDS_MS = 15 * 60_000;

const ALERT_NAMES: Readonly<Record<Alert['kind'], string>> = {
  satellite: 'NavhealthSatelliteFault',
  station: 'NavhealthStationSilent',
};

const SEVERITIES: Readonly<Record<Alert['status'], 'warning' | 'critical'>> = {
  marginal: 'warning',
  unhealthy: 'critical',
  silent: 'warning',
  unknown: 'warning',
};

/** The body that tells Alertmanager that an alert was raised, escalated or resolved. */
export function alertmanagerNews(sql: Sql, alert: Alert, now: Date): Promise<string> {
  return bodyOf(sql, [{ alert, announced: alert.status }], now);
}

/** The body that repeats what has been announced, silenced or not. Undefined if there is nothing. */
export async function alertmanagerRepeat(sql: Sql, now: Date): Promise<string | undefined> {
  const recent = [IsNull(), MoreThan(new Date(now.getTime() - REPEAT_ENDS_MS))];
  const stored = await sql.getRepository(AlertEntity).find({
    where: recent.map((resolvedAt) => ({ resolvedAt, announced: Not(IsNull()) })),
    order: { id: 'ASC' },
  });
  if (stored.length === 0) return undefined;
  const silences = await readSilences(sql, now);
  const alerts = stored.map((each) => ({ alert: viewAlert(each, silences), announced: each.announced }));
  return bodyOf(sql, alerts, now);
}

/**
 * Alertmanager notifies only of labels that are new to it, so the status is one. An alert that escalates goes on firing
 * under its milder status as well, because ending that would announce "resolved" just as things got worse.
 */
async function bodyOf(
  sql: Sql,
  alerts: readonly { readonly alert: Alert; readonly announced: Alert['status'] | null }[],
  now: Date,
): Promise<string> {
  const statuses = await noteAlertStatuses(
    sql,
    alerts.map(({ alert, announced }) => ({ id: alert.id, status: alert.resolvedAt ? null : announced })),
  );
  const postables = alerts.flatMap(({ alert }) =>
    (statuses.get(alert.id) ?? [alert.status]).map((status) => postableAlert(alert, status, now)),
  );
  // A fault that has come back has the labels of the one that ended, and stands later in the list.
  return JSON.stringify([...new Map(postables.map((each) => [JSON.stringify(each.labels), each])).values()]);
}

/** As in Alertmanager's API v2. */
function postableAlert(alert: Alert, status: Alert['status'], now: Date): { labels: object; [field: string]: unknown } {
  const { kind, prn, carrier, station, summary, outage, silenced, since, resolvedAt } = alert;
  const endsAt = resolvedAt ? new Date(resolvedAt) : new Date(now.getTime() + LIFE_MS);
  return {
    labels: {
      alertname: ALERT_NAMES[kind],
      ...(prn !== null && { satellite: satelliteName(prn) }),
      ...(carrier !== null && { carrier }),
      ...(station !== null && { station }),
      ...{ status, severity: SEVERITIES[status], service: 'navhealth' },
    },
    annotations: {
      summary,
      description: detailsOf(alert).join('\n'),
      status: alert.status,
      ...(outage && outage.noticesLoaded !== false && { outage: outage.kind }),
      ...(silenced && { silenced: 'true' }),
    },
    // RFC 3339 parsers refuse a leap second.
    startsAt: new Date(Math.min(toUnixMs(parseUtc(since) ?? 0), endsAt.getTime())),
    endsAt,
    generatorURL: alert.link,
  };
}
