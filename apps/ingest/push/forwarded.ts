import type { ReadSummary } from '#formats';
import { bySignal, signalIndex, SIGNALS } from '#gps';
import { amended, type Delivery, pooledIn } from '#health';
import { decodePushed, MAX_MESSAGE_BYTES, UnreadableMessageError } from '#messaging';
import { Problem } from '#service';
import { inTurn } from '#service/turns';
import type { Intake } from '../delivery/intake.js';
import { splitLines } from '../spool/wire-lines.js';

/** Reads what another navhealth has decoded already. Its times of receipt are kept, but none may lie ahead of our clock. */
export async function readForwarded(chunks: AsyncIterable<Uint8Array>, intake: Intake): Promise<ReadSummary> {
  const ofSignal = SIGNALS.map(() => 0);
  const counts = { bytes: 0, failedFrames: 0, mislabelledFrames: 0, records: 0, almanacs: 0, notices: 0 };
  const count = (delivery: Delivery): void => {
    const pooled = pooledIn(delivery);
    pooled.items.forEach((observation, index) => {
      if (observation.type === 'frame') {
        const copies = pooled.audienceAt(index).length;
        ofSignal[signalIndex(observation.signal)] += copies;
        if (!observation.valid) counts.failedFrames += copies;
        if (observation.mislabelled) counts.mislabelledFrames += copies;
      } else if (observation.type !== 'position') counts[`${observation.type}s`]++;
    });
  };

  let number = 0;
  let live = false;
  for await (const lines of linesOf(chunks)) {
    for (const line of lines) {
      number++;
      counts.bytes += line.length + 1;
      if (line.length === 0) continue;
      // A message shows its lane only once decoded, so the one before it stands in.
      await intake.offer(live, () => {
        const now = Date.now();
        const deliveries = decode(line, number);
        deliveries.forEach(count);
        live = deliveries.some((delivery) => delivery.live);
        return deliveries.map((delivery) => amended(delivery, { receivedAt: Math.min(delivery.receivedAt, now) }));
      });
    }
  }
  if (number === 0) throw new Problem(400, 'The body is empty.');
  await intake.durable();
  const frames = bySignal((signal) => ofSignal[signalIndex(signal)]);
  return { formats: ['navhealth wire'], frames, ...counts, skipped: {}, problems: [], warnings: [] };
}

function decode(line: Buffer, number: number): Delivery[] {
  try {
    return decodePushed(line);
  } catch (error) {
    throw error instanceof UnreadableMessageError
      ? new Problem(422, `Wire message ${number}: ${error.message}.`)
      : error;
  }
}

async function* linesOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer[]> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const { lines, rest } = await inTurn(() => splitLines(Buffer.concat([held, chunk])));
    yield lines;
    held = rest;
    if (held.length > MAX_MESSAGE_BYTES) throw new Problem(422, `A line is longer than ${MAX_MESSAGE_BYTES} bytes.`);
  }
  if (held.length > 0) yield [held];
}
