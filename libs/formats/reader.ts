import { ARCHIVE_COMPRESSIONS, ARCHIVE_PROTOCOLS, ARCHIVE_TEXT_FORMATS } from './archive/index.js';
import { Stations } from './dating/stations.js';
import { Findings } from './model/findings.js';
import { gzip } from './framing/gzip.js';
import { Lines } from './framing/lines.js';
import { Splitter } from './framing/splitter.js';
import { unwrap } from './framing/unwrap.js';
import { InputError, type Reader, type ReadOptions, type ReadSummary } from './model/reading.js';
import { RECEIVER_PROTOCOLS, RECEIVER_TEXT_FORMATS } from './receivers/index.js';

const TEXT_FORMATS = [...RECEIVER_TEXT_FORMATS, ...ARCHIVE_TEXT_FORMATS];
const PROTOCOLS = [...RECEIVER_PROTOCOLS, ...ARCHIVE_PROTOCOLS];
const COMPRESSIONS = [gzip, ...ARCHIVE_COMPRESSIONS];

const MESSAGES_TO_ENABLE =
  'Enable UBX-RXM-SFRBX on a u-blox receiver; GPSRawCA, GPSRawL2C, GPSRawL5 and GPSRawL1C on a Septentrio; ' +
  'RAWGPSSUBFRAME and GPSCNAVRAWMESSAGE on a NovAtel.';

/** Reads any supported format, or a mix of them, as the content shows. */
export function createReader(options: ReadOptions): Reader {
  const findings = new Findings(options);
  const stations = new Stations(findings);
  const lines = new Lines(
    TEXT_FORMATS.map((open) => open(findings, stations)),
    findings,
  );
  const input = unwrap(new Splitter(PROTOCOLS, lines, findings, stations), COMPRESSIONS, findings);
  let bytes = 0;
  return {
    push(chunk) {
      bytes += chunk.length;
      // One class of array keeps the byte loops monomorphic, whether or not the caller has Buffers.
      input.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length));
      return findings.take();
    },
    end() {
      input.end();
      stations.end();
      if (findings.yieldedNothing) throw whyNothing(findings.summary(bytes), findings.advice);
      return findings.take();
    },
    summary: () => findings.summary(bytes),
  };
}

function whyNothing({ formats, skipped, problems, warnings }: ReadSummary, advice: string | undefined): InputError {
  const content = formats.filter((format) => !COMPRESSIONS.some(({ name }) => name === format));
  const passedOver = Object.entries(skipped).map(([cause, count]) => `${cause}: ${count}`);
  const notes = [
    ...problems.slice(0, 1).map(({ line, cause }) => `${line === undefined ? '' : `Line ${line}: `}${cause}.`),
    ...warnings,
  ];
  if (content.length > 0) {
    const account = passedOver.length > 0 ? ` (skipped ${passedOver.join('; ')})` : '';
    const help = advice ?? (problems.length > 0 ? [] : MESSAGES_TO_ENABLE);
    const message = [`no usable GPS data in this ${content.join(' and ')} input${account}.`, ...notes].concat(help);
    return new InputError('no_gps_data', message.join(' '));
  }
  if (passedOver.length === 0) {
    return new InputError('empty', ['the input is empty.', ...notes, MESSAGES_TO_ENABLE].join(' '));
  }
  const known =
    'unknown format: expected UBX, SBF, NovAtel, RTCM 3, frame lines, a hex table, an Android GnssLogger file, ' +
    'RINEX navigation data, a YUMA or SEM almanac, or a NANU.';
  return new InputError('unknown_format', [known, ...notes, MESSAGES_TO_ENABLE].join(' '));
}
