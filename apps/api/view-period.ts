import { formatUtc } from '#gps';
import type { Period } from '#health';

export function viewPeriod({ from, to }: Period): Record<keyof Period, string> {
  return { from: formatUtc(from), to: formatUtc(to) };
}
