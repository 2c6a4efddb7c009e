import type { Delivery } from '#health';
import { decodeDeliveries } from '#messaging';

/** Wire messages, one a line: what a forwarding station posts, and what the spool sets aside. */
export const WIRE_MEDIA_TYPE = 'application/vnd.navhealth.observations+ndjson';

export const NEWLINE = Buffer.from('\n');

export function joinLines(messages: readonly Uint8Array[]): Buffer {
  return Buffer.concat(messages.flatMap((message) => [message, NEWLINE]));
}

/** The whole lines, and what follows the last of them. */
export function splitLines(bytes: Buffer): { lines: Buffer[]; rest: Buffer } {
  const lines: Buffer[] = [];
  let start = 0;
  for (let end = bytes.indexOf(NEWLINE[0]); end >= 0; start = end + 1, end = bytes.indexOf(NEWLINE[0], start)) {
    lines.push(bytes.subarray(start, end));
  }
  return { lines, rest: bytes.subarray(start) };
}

/** The deliveries of one message after another. Those that cannot be read go to `unreadable`. */
export function* decodeEach(messages: readonly Buffer[], unreadable: Buffer[]): Iterable<Delivery[]> {
  for (const message of messages) {
    let deliveries: Delivery[] = [];
    try {
      deliveries = decodeDeliveries(message);
    } catch {
      unreadable.push(message);
    }
    yield deliveries;
  }
}
