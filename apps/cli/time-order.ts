import type { FrameReceived, Observation } from '#health';

type Batches = AsyncIterator<Observation[], void>;

/** A source that waits for its turn. */
interface Waiting {
  readonly source: Batches;
  /** Its first batch, which had to be read to learn its time. */
  readonly first?: Observation[];
  /** About that of its next frame. A source with no frames need not wait. */
  readonly time: number;
}

/**
 * The batches of all sources, with up to `abreast` of them open and the earliest frames first. Stations that recorded the
 * same hours have most frames in common, which are then sent and judged once instead of once for each.
 *
 * A source is taken to go on where it left off. Batches that were read ahead would have to be copied by every garbage collection.
 */
export async function* inTimeOrder(sources: readonly Batches[], abreast: number): AsyncGenerator<Observation[]> {
  const waiting: Waiting[] = [];
  for (let opened = 0; opened < sources.length || waiting.length > 0;) {
    const earliest = waiting.reduce((best, each) => (each.time < best.time ? each : best), waiting[0]);
    if (opened < sources.length && waiting.length < abreast && earliest?.time !== -Infinity) {
      const source = sources[opened++];
      const { value: first } = await source.next();
      if (first) waiting.push({ source, first, time: first.find(isDated)?.time ?? -Infinity });
      continue;
    }
    const [{ source, first }] = waiting.splice(waiting.indexOf(earliest), 1);
    const batch = first ?? (await source.next()).value;
    if (!batch) continue;
    waiting.push({ source, time: batch.findLast(isDated)?.time ?? -Infinity });
    yield batch;
  }
}

function isDated(observation: Observation): observation is FrameReceived {
  return observation.type === 'frame' && !observation.mislabelled;
}
