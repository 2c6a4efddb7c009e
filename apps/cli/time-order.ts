import type { Observation } from '#health';

type Batches = AsyncIterator<Observation[], void>;

/** A batch that has been read and waits for its turn. */
interface Waiting {
  readonly source: Batches;
  readonly batch: Observation[];
  /** Of its first frame. A batch with no frames need not wait. */
  readonly time: number;
}

/**
 * The batches of all sources, with up to `abreast` of them open and the earliest frames first. Stations that recorded the
 * same hours have most frames in common, which are then sent and judged once instead of once for each.
 */
export async function* inTimeOrder(sources: readonly Batches[], abreast: number): AsyncGenerator<Observation[]> {
  const waiting: Waiting[] = [];
  const readOn = async (source: Batches): Promise<void> => {
    const { done, value: batch } = await source.next();
    if (done) return;
    const frame = batch.find((each) => each.type === 'frame' && !each.mislabelled);
    waiting.push({ source, batch, time: frame && 'time' in frame ? frame.time : -Infinity });
  };
  for (let opened = 0; opened < sources.length || waiting.length > 0;) {
    const first = waiting.reduce((best, each) => (each.time < best.time ? each : best), waiting[0]);
    if (opened < sources.length && waiting.length < abreast && first?.time !== -Infinity) {
      await readOn(sources[opened++]);
      continue;
    }
    waiting.splice(waiting.indexOf(first), 1);
    yield first.batch;
    await readOn(first.source);
  }
}
