import { createHash } from 'node:crypto';

/** JSON in which sets of stations, whose keys all begin with `stations`, are hex. */
export function toJson(value: unknown): string {
  return JSON.stringify(value, (_key, each: unknown) => (typeof each === 'bigint' ? each.toString(16) : each));
}

export function fromJson<T>(text: string): T {
  const value: unknown = JSON.parse(text);
  reviveStations(value);
  return value as T;
}

function reviveStations(value: unknown): void {
  if (typeof value !== 'object' || value === null) return;
  if (Array.isArray(value)) return value.forEach(reviveStations);
  const record = value as Record<string, unknown>;
  for (const key in record) {
    const each = record[key];
    if (typeof each === 'string' && key.startsWith('stations')) record[key] = BigInt(`0x${each}`);
    else reviveStations(each);
  }
}

/** Names a value by its content, whatever the order of its keys. */
export function digestOf(value: unknown): string {
  const canonical = JSON.stringify(value, (_key, each: unknown) =>
    typeof each === 'object' && each !== null && !Array.isArray(each)
      ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => (a < b ? -1 : 1)))
      : each,
  );
  return createHash('sha256').update(canonical).digest('base64url').slice(0, 22);
}
