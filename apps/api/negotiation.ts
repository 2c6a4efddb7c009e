import type { IncomingHttpHeaders } from 'node:http';
import Negotiator from 'negotiator';

/** Whether an Accept header names a media type, and with a greater weight than it gives to the usual one. */
export function prefers(accept: string, type: string, usual: string): boolean {
  // Negotiator lets the order break a tie of weights, so the type must also win with the order reversed.
  return [accept, accept.split(',').reverse().join()].every((header) => {
    const ranked = new Negotiator({ headers: { accept: header.toLowerCase() } }).mediaTypes();
    return ranked.find((each) => each === type || each === usual) === type;
  });
}

export function acceptsGzip(headers: IncomingHttpHeaders): boolean {
  return new Negotiator({ headers }).encoding(['gzip']) !== undefined;
}
