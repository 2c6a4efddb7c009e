import { bitsToHex, type Ecef, ecefToGeodetic, type Frame, FRAME_BITS, type GpsTime, towOf, weekOf } from '#gps';
import type { Evidence, Observation } from '#health';
import { namesAnotherSatellite, nearestSlot } from '../dating/stated.js';
import type { Findings } from '../model/findings.js';
import { type ExportedRanging, readDocument, readRangingInput } from './exported-documents.js';

// Frame lines with `"exported": true`. They have been dated once, in the order in which their receiver sent them. That
// order is not stored, so dating them again could label frames differently and repeat positions: they are taken as they are.

/** Even if every character needs six bytes, a line of this many stays within what a reader takes. */
const PART_LENGTH = 2400;
const MAX_LINE_BYTES = 16_000;
const MAX_DOCUMENT_LENGTH = 1 << 19;

/** Almanacs and notices do not keep their station in the log. */
export function exportedLine(observation: Evidence | ExportedRanging): string {
  switch (observation.type) {
    case 'content':
      return line({ station: observation.station, week: 0, tow: 0, digest: observation.digest });
    case 'frame': {
      const { station, prn, signal, time, bits, mislabelled } = observation;
      const hex = bitsToHex(bits, FRAME_BITS[signal]);
      return line({ station, prn, signal, week: weekOf(time), tow: towOf(time), bits: hex, mislabelled });
    }
    case 'position': {
      const { station, time, position: ecef } = observation;
      return line({ station, week: weekOf(time), tow: towOf(time), position: ecefToGeodetic(ecef), ecef });
    }
    case 'record': {
      const { station, time } = observation;
      const record = { ...observation, type: undefined, station: undefined, time: undefined };
      return line({ station, week: weekOf(time), tow: towOf(time), record });
    }
    case 'epoch': {
      const { station, time, satellites } = observation;
      return line({ station, week: weekOf(time), tow: towOf(time), pseudoranges: satellites });
    }
    case 'ionosphere': {
      const { station, time, alpha, beta } = observation;
      return line({ station, week: weekOf(time), tow: towOf(time), ionosphere: { alpha, beta } });
    }
    case 'almanac':
      return documentLines(observation.time, { almanac: { format: observation.format, entries: observation.entries } });
    case 'notice':
      return documentLines(observation.notice.issued ?? observation.notice.start ?? 0, { notice: observation.notice });
  }
}

function line(fields: object): string {
  return `${JSON.stringify(fields).slice(0, -1)},"exported":true}\n`;
}

/** A document too long for one line is cut into parts of its JSON. `left` counts the parts still to come. */
function documentLines(time: GpsTime, document: object): string {
  const stamp = { week: weekOf(time), tow: towOf(time) };
  const whole = line({ ...stamp, ...document });
  if (new TextEncoder().encode(whole).length <= MAX_LINE_BYTES) return whole;
  const json = JSON.stringify(document);
  const count = Math.ceil(json.length / PART_LENGTH);
  return Array.from({ length: count }, (_, index) =>
    line({ ...stamp, part: json.slice(index * PART_LENGTH, (index + 1) * PART_LENGTH), left: count - 1 - index }),
  ).join('');
}

type Fields = Record<string, unknown>;

/** Reads what `exportedLine` wrote. */
export class ExportedLines {
  private parts = '';

  constructor(private readonly findings: Findings) {}

  frame(fields: Fields, name: string | undefined, prn: number, frame: Frame, time: GpsTime): void {
    const label = fields.mislabelled ?? (namesAnotherSatellite(frame, prn) ? 'prn' : undefined);
    // A label that is not understood must still keep the frame from being judged.
    const mislabelled = label === undefined ? undefined : label === 'prn' ? 'prn' : 'time';
    const { signal, bits, valid } = frame;
    this.findings.countFrame(signal, valid);
    const [station, end] = [this.stationOf(name), nearestSlot(signal, time)];
    this.findings.emit({ type: 'frame', station, prn, signal, time: end, bits, valid, mislabelled });
  }

  /** A line that holds no frame. Answers why it cannot be read, or undefined once it has been. */
  other(fields: Fields, name: string | undefined, time: GpsTime): string | undefined {
    if (typeof fields.part === 'string') return this.part(fields.part, fields.left === 0, name, time);
    const station = this.stationOf(name);
    if (fields.digest !== undefined) {
      if (typeof fields.digest !== 'string' || !/^[\w-]{1,64}$/.test(fields.digest))
        return '"digest" must be base64url';
      return void this.findings.options.knownContent?.({ type: 'content', station, digest: fields.digest });
    }
    if (fields.pseudoranges !== undefined || fields.ionosphere !== undefined) {
      const input = readRangingInput(fields, station, time);
      return typeof input === 'string' ? input : void this.findings.emitRanging(input);
    }
    const read = fields.ecef === undefined ? readDocument(fields, station, time) : readFix(fields.ecef, station, time);
    if (typeof read === 'string') return read;
    this.findings.emit(read);
    return undefined;
  }

  private part(text: string, last: boolean, name: string | undefined, time: GpsTime): string | undefined {
    const json = this.parts + text;
    this.parts = last || json.length > MAX_DOCUMENT_LENGTH ? '' : json;
    if (!last) return undefined;
    let document: Fields;
    try {
      document = { ...JSON.parse(json), part: undefined };
    } catch {
      return 'the notice or almanac that ends here lacks some of its lines, or is too long';
    }
    return this.other(document, name, time);
  }

  private stationOf(name: string | undefined): string {
    const { station, forceStation } = this.findings.options;
    return forceStation ? station : (name ?? station);
  }
}

function readFix(ecef: unknown, station: string, time: GpsTime): Observation | string {
  const isPlace =
    Array.isArray(ecef) && ecef.length === 3 && ecef.every((axis) => typeof axis === 'number' && Math.abs(axis) < 1e7);
  if (!isPlace || time >= 2 ** 31) return '"ecef" must be three coordinates on Earth in metres, at a time before 2048';
  return { type: 'position', station, time: Math.floor(time), position: ecef as unknown as Ecef };
}
