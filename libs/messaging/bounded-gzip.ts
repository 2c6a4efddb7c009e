import { gunzipSync, gzipSync } from 'node:zlib';

/** What one fetch may unpack to, beyond its last batch. Usual messages fill about this much from a whole fetch. */
export const MAX_UNPACKED_BYTES = 16 * 1024 * 1024;

let unpackedInThisTurn = 0;

/**
 * A gzip codec for kafkajs. Its own unpacks a whole fetch, and the broker limits only the packed size, which can be a
 * thousandth. This one is synchronous, so a fetch is unpacked within one turn of the event loop, which has a budget.
 */
export const boundedGzip = {
  compress: ({ buffer }: { readonly buffer: Buffer }): Buffer => gzipSync(buffer),

  decompress(packed: Buffer): Buffer {
    if (unpackedInThisTurn >= MAX_UNPACKED_BYTES) {
      // By this name kafkajs knows a fetch that ends within a batch. It keeps the batches before, and asks for the rest again.
      throw Object.assign(new Error('the fetch has unpacked enough'), { name: 'KafkaJSPartialMessageError' });
    }
    const unpacked = gunzipSync(packed);
    if (unpackedInThisTurn === 0) setImmediate(() => (unpackedInThisTurn = 0));
    // A short result is a view of a longer buffer, and keeps all of it alive.
    unpackedInThisTurn += unpacked.buffer.byteLength;
    return unpacked;
  },
};
