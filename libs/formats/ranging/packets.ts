import type { Station } from '../dating/station.js';
import type { Findings } from '../model/findings.js';
import type { Epochs } from './epochs.js';

/** Opens a reader that is offered each packet of a protocol before the protocol's own reader is. */
export type RangePackets = (findings: Findings, station: Station, epochs: Epochs) => RangePacketReader;

export interface RangePacketReader {
  /** Answers whether the packet is done with. */
  read(bytes: Uint8Array, start: number, length: number): boolean;
  end?(): void;
}
