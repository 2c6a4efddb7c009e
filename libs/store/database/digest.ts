import { createHash } from 'node:crypto';

/** Names a value by its content, whatever the order of its keys. */
export function digestOf(value: unknown): string {
  const canonical = JSON.stringify(value, (_key, each: unknown) =>
    typeof each === 'object' && each !== null && !Array.isArray(each)
      ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => (a < b ? -1 : 1)))
      : each,
  );
  return createHash('sha256').update(canonical).digest('base64url').slice(0, 22);
}
