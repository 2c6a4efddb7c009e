import type { Alert } from '#contract';
import { severityOf } from '#health';

export function severityOfAlert({ status }: Pick<Alert, 'status'>): number {
  return severityOf(status === 'silent' ? 'unhealthy' : status);
}

/** The alerts of each outage, in the order of the newest. Within one, the worst that needs a person comes first. */
export function groupsOf(alerts: readonly Alert[]): Alert[][] {
  const groups = new Map<string, Alert[]>();
  for (const alert of alerts) groups.set(alert.group, [...(groups.get(alert.group) ?? []), alert]);
  const urgency = ({ acknowledgement, status }: Alert): number =>
    (acknowledgement ? 0 : 100) + severityOfAlert({ status });
  return [...groups.values()].map((group) =>
    group.sort((a, b) => urgency(b) - urgency(a) || Number(a.id) - Number(b.id)),
  );
}
