import type { Alert } from '#contract';

/** The alerts of each outage, in the order of the newest. Within one, the worst that needs a person comes first. */
export function groupsOf(alerts: readonly Alert[]): Alert[][] {
  const groups = new Map<string, Alert[]>();
  for (const alert of alerts) groups.set(alert.group, [...(groups.get(alert.group) ?? []), alert]);
  const urgency = ({ acknowledgement, status }: Alert): number =>
    (acknowledgement ? 0 : 2) + Number(status === 'unhealthy');
  return [...groups.values()].map((group) =>
    group.sort((a, b) => urgency(b) - urgency(a) || Number(a.id) - Number(b.id)),
  );
}
