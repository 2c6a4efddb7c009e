import { type DatedFrame, type Evidence, pooledIn } from '#health';
import type { RangedDelivery, RangingInput } from '#ranging';

/** Any one thing that a delivery carries. */
export type Part = Evidence | RangingInput;

/** The list that holds each kind, in a delivery and in a message alike. */
export const LIST_OF = {
  ...{ frame: 'observations', position: 'observations', record: 'observations', almanac: 'observations' },
  ...{ notice: 'observations', content: 'contents' },
  ...{ epoch: 'ranging', ionosphere: 'ranging', precise: 'ranging', antenna: 'ranging' },
} as const satisfies Record<Part['type'], keyof RangedDelivery>;

export function partsOf({ observations, contents, ranging }: RangedDelivery): readonly Part[] {
  return contents || ranging ? [...observations, ...(contents ?? []), ...(ranging ?? [])] : observations;
}

/** The same arrival with these parts. */
export function withParts({ receivedAt, live, by }: RangedDelivery, parts: readonly Part[]): RangedDelivery {
  const lists: Partial<Record<(typeof LIST_OF)[Part['type']], Part[]>> = { observations: [] };
  for (const part of parts) (lists[LIST_OF[part.type]] ??= []).push(part);
  return { receivedAt, live, ...(by && { by }), ...lists } as RangedDelivery;
}

/** An epoch takes about as much room as one observation for each of its satellites. */
export function sizeOfPart(part: Part | DatedFrame): number {
  return part.type === 'epoch' || part.type === 'precise' ? Math.max(1, part.satellites.length) : 1;
}

/** In observations. A delivery of size 0 need not be sent. */
export function sizeOf(delivery: RangedDelivery): number {
  const size = pooledIn(delivery).size + (delivery.contents?.length ?? 0);
  return delivery.ranging?.reduce((sum, input) => sum + sizeOfPart(input), size) ?? size;
}
