import type { Observation } from '#health';
import { ARCHIVE_COMPRESSIONS, ARCHIVE_PROTOCOLS, ARCHIVE_TEXT_FORMATS } from './archive/index.js';
import { Stations } from './dating/stations.js';
import { Findings } from './model/findings.js';
import { Lines } from './framing/lines.js';
import { Splitter } from './framing/splitter.js';
import { type Stage, type Steps, unwrap } from './framing/unwrap.js';
import { InputError, type ReadOptions, type ReadSummary, type SteppedReader } from './model/reading.js';
import { rangingLines, withRanges } from './ranging/index.js';
import { RECEIVER_PROTOCOLS, RECEIVER_TEXT_FORMATS } from './receivers/index.js';
import { WRAPPERS } from './wrappers/index.js';

const TEXT_FORMATS = [...RECEIVER_TEXT_FORMATS, ...ARCHIVE_TEXT_FORMATS];
const PROTOCOLS = [...RECEIVER_PROTOCOLS, ...ARCHIVE_PROTOCOLS].map(withRanges);
const ALL_WRAPPERS = [...WRAPPERS, ...ARCHIVE_COMPRESSIONS];

const MESSAGES_TO_ENABLE =
  'Enable UBX-RXM-SFRBX on a u-blox receiver; GPSRawCA, GPSRawL2C, GPSRawL5 and GPSRawL1C on a Septentrio; ' +
  'RAWGPSSUBFRAME and GPSCNAVRAWMESSAGE on a NovAtel.';

/** Reads any supported format, or a mix of them, as the content shows. */
export function createReader(options: ReadOptions): SteppedReader {
  const findings = new Findings(options);
  const input = unwrap(() => new ContentOfFile(findings), ALL_WRAPPERS, findings);
  let bytes = 0;

  function push(chunk: Uint8Array): Steps {
    bytes += chunk.length;
    // One class of array keeps the byte loops monomorphic, whether or not the caller has Buffers.
    return input.push(new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.length));
  }

  return {
    push: (chunk) => atOnce(push(chunk), findings),
    end: () => atOnce(end(input, findings, bytes), findings),
    pushInSteps: (chunk) => stepByStep(push(chunk), findings),
    endInSteps: () => stepByStep(end(input, findings, bytes), findings),
    summary: () => findings.summary(bytes),
  };
}

function* end(input: Stage, findings: Findings, bytes: number): Steps {
  yield* input.end();
  if (findings.yieldedNothing) throw whyNothing(findings.summary(bytes), findings);
}

function atOnce(steps: Steps, findings: Findings): Observation[] {
  for (const running = steps[Symbol.iterator](); !running.next().done;);
  return findings.take();
}

/** Not within `createReader`, where the engine would give each station's generator a class of its own. */
function* stepByStep(steps: Steps, findings: Findings): Iterable<Observation[]> {
  for (const running = steps[Symbol.iterator](); !running.next().done;) yield findings.take();
  yield findings.take();
}

/** The files of an archive may come from different receivers and years, so each is dated by itself. */
class ContentOfFile implements Stage {
  private readonly stations: Stations;
  private readonly splitter: Splitter;

  constructor(private readonly findings: Findings) {
    this.stations = new Stations(findings);
    this.splitter = new Splitter(PROTOCOLS, openLines, findings, this.stations);
  }

  push(bytes: Uint8Array): Steps {
    this.findings.options.content?.(bytes);
    this.splitter.push(bytes);
    return [];
  }

  *end(): Steps {
    this.splitter.end();
    for (const station of this.stations.all()) {
      yield;
      station.end();
    }
  }
}

function openLines(findings: Findings, stations: Stations): Lines {
  return new Lines(
    TEXT_FORMATS.map((open) => open(findings, stations)),
    findings,
    rangingLines(findings),
  );
}

function whyNothing({ formats, skipped, problems, warnings }: ReadSummary, { advice, options }: Findings): InputError {
  const content = formats.filter((format) => !ALL_WRAPPERS.some(({ name }) => name === format));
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
  if (problems.length > 0 && formats.length > 0 && !skipped['lines in no known format']) {
    return new InputError(
      'unknown_format',
      [`nothing in this ${formats.join(' and ')} input can be read.`, ...notes].join(' '),
    );
  }
  if (passedOver.length === 0) {
    return new InputError('empty', ['the input is empty.', ...notes, MESSAGES_TO_ENABLE].join(' '));
  }
  const known =
    'unknown format: expected UBX, SBF, NovAtel, RTCM 3, frame lines, a hex table, an Android GnssLogger file, ' +
    `RINEX navigation data, ${options.ranging ? 'RINEX observations, SP3, ANTEX, ' : ''}a YUMA or SEM almanac, or a NANU.`;
  return new InputError('unknown_format', [known, ...notes, MESSAGES_TO_ENABLE].join(' '));
}
