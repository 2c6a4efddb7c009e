import type { Station } from '../dating/station.js';
import type { BinaryProtocol, LineReader } from '../framing/plugins.js';
import type { Findings } from '../model/findings.js';
import { AntexReader } from './antex.js';
import { Epochs } from './epochs.js';
import { RinexIonosphere } from './ionosphere.js';
import type { RangePackets } from './packets.js';
import { RinexObservations } from './rinex.js';
import { rtcmRanges } from './rtcm.js';
import { sbfRanges } from './sbf.js';
import { Sp3Reader } from './sp3.js';
import { ubxRanges } from './ubx.js';

/** By the protocol's name. */
const RANGE_PACKETS: Readonly<Partial<Record<string, RangePackets>>> = {
  UBX: ubxRanges,
  SBF: sbfRanges,
  'RTCM 3': rtcmRanges,
};

/** A receiver may send each epoch in two protocols, which are thinned together. */
const epochsOf = new WeakMap<Station, Epochs>();

/** The same protocol, whose measurements are read too if `ReadOptions.ranging` takes them. */
export function withRanges(protocol: BinaryProtocol): BinaryProtocol {
  const openRanges = RANGE_PACKETS[protocol.name];
  if (!openRanges) return protocol;
  return {
    ...protocol,
    open(findings, stations) {
      const reader = protocol.open(findings, stations);
      if (!findings.options.ranging) return reader;
      const epochs = epochsOf.get(stations.own) ?? new Epochs(findings, findings.options.station);
      epochsOf.set(stations.own, epochs);
      const ranges = openRanges(findings, stations.own, epochs);
      return {
        read(bytes, start, length) {
          if (!ranges.read(bytes, start, length)) reader.read(bytes, start, length);
        },
        end() {
          ranges.end?.();
          reader.end?.();
        },
      };
    },
  };
}

/** The text formats that only range monitoring reads, as one reader, if `ReadOptions.ranging` takes them. */
export function rangingLines(findings: Findings): LineReader | undefined {
  if (!findings.options.ranging) return undefined;
  const readers: LineReader[] = [Sp3Reader, AntexReader, RinexObservations, RinexIonosphere].map(
    (Reader) => new Reader(findings),
  );
  return {
    read(line, lineNumber) {
      for (let index = 0; index < readers.length; index++) if (readers[index].read(line, lineNumber)) return true;
      return false;
    },
    end: () => readers.forEach((reader) => reader.end?.()),
  };
}
