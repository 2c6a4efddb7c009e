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
  for (let end = bytes.indexOf(NEWLINE); end >= 0; start = end + 1, end = bytes.indexOf(NEWLINE, start)) {
    lines.push(bytes.subarray(start, end));
  }
  return { lines, rest: bytes.subarray(start) };
}
