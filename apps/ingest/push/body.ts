import type { IncomingMessage } from 'node:http';
import { pipeline, type Readable, Transform } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { Problem } from '#service';
import type { IngestSettings } from '../settings/options.js';
import { IdleError, untilSilent } from '../sources/until-silent.js';

/** The request's body, decoded, within the limits. Throws Problem. */
export async function* bodyOf(request: IncomingMessage, settings: IngestSettings): AsyncGenerator<Uint8Array> {
  try {
    yield* untilSilent(decode(request, settings), { idleMs: settings.idleMs });
  } catch (error) {
    if (error instanceof Problem) throw error;
    if (error instanceof IdleError) throw new Problem(408, `The body stopped: ${error.message}.`);
    throw new Problem(400, `The body cannot be read to its end: ${(error as Error).message}.`);
  }
}

function decode(request: IncomingMessage, { maxBodyBytes, maxExpandedBytes }: IngestSettings): Readable {
  const encoding = request.headers['content-encoding']?.trim().toLowerCase() || 'identity';
  if (!['identity', 'gzip', 'x-gzip'].includes(encoding)) {
    throw new Problem(415, 'The only Content-Encoding is gzip.', { headers: { 'accept-encoding': 'gzip' } });
  }
  const tooLarge = `The body is larger than the limit of ${maxBodyBytes} bytes; navhealth import sends files of any size.`;
  if (Number(request.headers['content-length']) > maxBodyBytes) throw new Problem(413, tooLarge);

  // `pipeline` would destroy the request on an error, and the answer with it.
  const body = request.pipe(limitedTo(maxBodyBytes, tooLarge));
  const cutShort = (): void => void (request.readableEnded || body.destroy(new Error('the connection closed')));
  if (request.destroyed) cutShort();
  else request.once('close', cutShort);
  if (encoding === 'identity') return body;
  const expanded = limitedTo(maxExpandedBytes, `The body expands to more than the limit of ${maxExpandedBytes} bytes.`);
  return pipeline(body, createGunzip({ chunkSize: 65_536 }), expanded, () => undefined);
}

function limitedTo(maxBytes: number, detail: string): Transform {
  let bytes = 0;
  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      bytes += chunk.length;
      done(bytes > maxBytes ? new Problem(413, detail) : null, chunk);
    },
  });
}
