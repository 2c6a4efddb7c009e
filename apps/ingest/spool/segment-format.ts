import { crc32 } from 'node:zlib';
import { NEWLINE, splitLines } from './wire-lines.js';

export const SEGMENT_HEADER = Buffer.from('navhealth spool 1\n');

const CHECK_LENGTH = 9;

export interface SegmentContents {
  readonly messages: Buffer[];
  /** Whole lines that fail their check, or all lines of a segment in a later format. */
  readonly unreadable: Buffer[];
}

/** A line for each wire message: its CRC-32 in hex, a space, and the message. */
export function segmentLines(messages: readonly Uint8Array[]): Buffer {
  return Buffer.concat(messages.flatMap((message) => [Buffer.from(checkOf(message)), message, NEWLINE]));
}

/** A last line with no line break was torn by a crash, and so was never acknowledged. */
export function readSegment(bytes: Buffer): SegmentContents {
  const { lines } = splitLines(bytes);
  const version = /^navhealth spool (\d+)\n/.exec(bytes.toString('latin1', 0, 32))?.[1];
  if (version !== undefined && version !== '1') return { messages: [], unreadable: lines };
  const contents: SegmentContents = { messages: [], unreadable: [] };
  for (const line of lines.slice(version === undefined ? 0 : 1)) {
    const message = line.subarray(CHECK_LENGTH);
    if (line.toString('latin1', 0, CHECK_LENGTH) === checkOf(message)) contents.messages.push(message);
    else contents.unreadable.push(line);
  }
  return contents;
}

function checkOf(message: Uint8Array): string {
  return `${crc32(message).toString(16).padStart(8, '0')} `;
}
