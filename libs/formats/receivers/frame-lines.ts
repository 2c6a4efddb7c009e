import {
  bitsFromHex,
  checkFrame,
  FRAME_BITS,
  geodeticToEcef,
  gpsTime,
  type GpsTime,
  isPrn,
  MAX_PRN,
  parsePrn,
  SIGNALS,
  WEEK_SECONDS,
  weekOf,
} from '#gps';
import { isNewStationName, isStationName, STATION_NAME_RULE } from '#health';
import type { Station } from '../dating/station.js';
import type { Stations } from '../dating/stations.js';
import type { TextFormat } from '../framing/plugins.js';
import { LAST_STORABLE_TIME } from '../model/storable.js';
import { ExportedLines } from './exported-lines.js';
import { isWeekAndTow, MAX_WEEK } from './stamp.js';

type Fields = Record<string, unknown>;
/** Why a line cannot be read; undefined once it has been. */
type Fault = string | undefined;

const LOOKS_LIKE_OURS = /^\s*[[{"].*\b(?:bits|prn|tow)"\s*:/i;
/** What is left around the objects when they are saved as a JSON array, one to a line. */
const ARRAY_PUNCTUATION = /^\[|[,\]]$/g;

/** One JSON object a line: a frame, or a station's position. */
export const frameLines: TextFormat = (findings, stations) => {
  const exported = new ExportedLines(findings);
  let recognised = false;
  return {
    read(line, lineNumber) {
      if (!(recognised && line.trimStart().startsWith('{')) && !LOOKS_LIKE_OURS.test(line)) return false;
      if (!recognised) findings.found('frame lines');
      recognised = true;
      const fields = parseFields(line);
      const fault = fields ? readFields(fields, stations, exported) : 'the line is not one whole JSON object';
      if (fault !== undefined) findings.problem(fault, lineNumber);
      return true;
    },
  };
};

function parseFields(line: string): Fields | undefined {
  try {
    const text = line.trim();
    const bare = text.startsWith('{') && text.endsWith('}');
    const fields = JSON.parse(bare ? text : text.replace(ARRAY_PUNCTUATION, '')) as Fields;
    if (typeof fields !== 'object') return undefined;
    for (const key in fields) if (key !== key.toLowerCase()) return withLowerCaseKeys(fields);
    return fields;
  } catch {
    return undefined;
  }
}

function withLowerCaseKeys(fields: object): Fields {
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [key.toLowerCase(), value]));
}

function readFields(fields: Fields, stations: Stations, exported: ExportedLines): Fault {
  const name = typeof fields.station === 'number' ? String(fields.station) : (fields.station ?? undefined);
  const isName = fields.exported === true ? isStationName : isNewStationName;
  if (name !== undefined && (typeof name !== 'string' || !isName(name))) {
    return `"station" must be text of ${STATION_NAME_RULE}`;
  }
  const week = numberOf(fields.week);
  const tow = numberOf(fields.tow);
  if (!isWeekAndTow(week, 0)) return `"week" must be the full GPS week, a whole number up to ${MAX_WEEK}`;
  if (!isWeekAndTow(week, tow)) return `"tow" must be a number of seconds from 0 to ${WEEK_SECONDS}`;
  if (fields.exported === true) {
    if (fields.bits === undefined) return exported.other(fields, name, gpsTime(week, tow));
    return readFrame(
      fields,
      { stampedFrame: (...frame) => exported.frame(fields, name, ...frame) },
      gpsTime(week, tow),
    );
  }
  const station = name === undefined ? stations.own : stations.named(name);
  const read = fields.bits === undefined && fields.position !== undefined ? readPosition : readFrame;
  return read(fields, station, gpsTime(week, tow));
}

function readFrame(fields: Fields, station: Pick<Station, 'stampedFrame'>, time: GpsTime): Fault {
  const prn = typeof fields.prn === 'string' ? parsePrn(fields.prn) : numberOf(fields.prn);
  if (prn === undefined || !isPrn(prn)) return `"prn" must be a whole number from 1 to ${MAX_PRN}`;
  const signalName = typeof fields.signal === 'string' ? fields.signal.trim().toUpperCase() : '';
  const signal = SIGNALS.find((known) => known === signalName);
  if (!signal) return `"signal" must be one of ${SIGNALS.join(', ')}`;
  const length = FRAME_BITS[signal];
  const bits = typeof fields.bits === 'string' ? bitsFromHex(fields.bits.trim(), length) : undefined;
  if (!bits) return `"bits" must be at least ${Math.ceil(length / 4)} hex digits for ${signal}`;
  station.stampedFrame(prn, checkFrame(signal, bits), time);
  return undefined;
}

function readPosition({ position }: Fields, station: Station, time: GpsTime): Fault {
  const fields = withLowerCaseKeys(position ?? {});
  const [latitude, longitude, height] = [fields.latitude, fields.longitude, fields.height ?? 0].map(numberOf);
  if (!(Math.abs(latitude) <= 90 && Math.abs(longitude) <= 360 && Number.isFinite(height))) {
    return '"position" must hold "latitude" and "longitude" in degrees, and "height" in metres';
  }
  if (weekOf(time) >= weekOf(LAST_STORABLE_TIME))
    return `the "week" of a position must be before ${weekOf(LAST_STORABLE_TIME)}, in 2048`;
  station.fix(geodeticToEcef({ latitude, longitude, height }), time);
  return undefined;
}

/** Scripts often quote their numbers. */
function numberOf(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && value.trim() !== '' ? Number(value) : NaN;
}
