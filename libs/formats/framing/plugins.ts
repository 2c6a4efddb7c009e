import type { Stations } from '../dating/stations.js';
import type { Findings } from '../model/findings.js';

/** Opens one input's reader of a line-based format. */
export type TextFormat = (findings: Findings, stations: Stations) => LineReader;

export interface LineReader {
  /**
   * Answers whether the line belongs to this format. Each line, blank ones too, goes first to the reader that took the
   * last one, and then to the others until one takes it. It is decoded, untrimmed and without its line end.
   */
  read(line: string, lineNumber: number): boolean;
  /** Called on every reader when the input ends. */
  end?(): void;
}

/** A protocol whose packets start with sync bytes, state their length and end with a check. */
export interface BinaryProtocol {
  /** As a user knows it. */
  readonly name: string;
  /** The first byte of every packet. No two protocols share one. */
  readonly sync: number;
  /** How many bytes `packetLength` looks at. */
  readonly headerLength: number;
  /** The length of the whole packet that starts here, or 0 if these bytes are no header. */
  packetLength(bytes: Uint8Array, start: number): number;
  passes(bytes: Uint8Array, start: number, length: number): boolean;
  open(findings: Findings, stations: Stations): PacketReader;
}

export interface PacketReader {
  /** Decodes a packet that passed its check. The bytes are only lent. */
  read(bytes: Uint8Array, start: number, length: number): void;
  end?(): void;
}

/** A compression, or an archive of many files. */
export interface Wrapper {
  readonly name: string;
  /** True of tar, whose content is no larger than itself. */
  readonly uncompressed?: boolean;
  /** Whether an input that starts with these bytes is one. Undefined asks for more of them, up to 512. */
  opens(head: Uint8Array): boolean | undefined;
  open(findings: Findings): Unwrapper;
}

/**
 * Is given the wrapper from its first byte, a few kilobytes at a time. It must yield every few milliseconds, however far
 * the bytes expand: its caller pauses there, and stops there at a limit.
 */
export interface Unwrapper {
  push(bytes: Uint8Array): Iterable<Piece>;
  end(): Iterable<Piece>;
}

/** Some of the content, only lent and perhaps empty; or the start of an archive's next file. */
export type Piece = Uint8Array | { readonly member: string };
