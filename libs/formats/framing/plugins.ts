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

export interface ByteSink {
  /** The bytes are only lent. */
  push(bytes: Uint8Array): void;
  end(): void;
}

export interface Compression {
  readonly name: string;
  /** The first bytes of such a file, which the decompressor is given too. */
  readonly magic: readonly number[];
  /** `output` throws once the expansion limit is passed, so it must be called every few megabytes at most. */
  open(output: (bytes: Uint8Array) => void, findings: Findings): ByteSink;
}
