import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parseDocument } from 'yaml';
import { type Ecef, ecefToGeodetic, geodeticToEcef } from '#gps';
import { isStationName } from '#health';
import { STATION_NAME_RULE } from './arguments.js';
import { causeOf } from '../failures/cause.js';
import { type Address, parseAddress } from './address.js';

/** A station with no source pushes its data; a source with no id names its own stations. */
export interface StationEntry {
  readonly id?: string;
  readonly address?: Address;
  readonly position?: Ecef;
}

type Fields = Partial<Record<string, unknown>>;

const MAX_HEIGHT_METRES = 20_000;
const POSITION_FORMS =
  'position must be {latitude, longitude, height} in degrees and metres, or ECEF {x, y, z} in metres';

/** YAML, of which JSON is a part. No error quotes the file, which may hold passwords. */
export function readStationsFile(path: string, environment: NodeJS.ProcessEnv = process.env): StationEntry[] {
  try {
    return listOf(parse(decodeText(readFileSync(path)))).map((entry, index) => {
      try {
        return readEntry(entry, dirname(resolve(path)), environment);
      } catch (error) {
        throw new Error(`station ${index + 1}: ${causeOf(error)}`, { cause: error });
      }
    });
  } catch (error) {
    throw new Error(`stations file ${path}: ${causeOf(error)}`, { cause: error });
  }
}

function decodeText(bytes: Buffer): string {
  const bigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  const encoding = bigEndian ? 'utf-16be' : bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    throw new Error('it is not UTF-8 or UTF-16 text; save it as UTF-8');
  }
}

/** Every value is read as text, so that a station called 0012 or NO keeps its name. */
function parse(text: string): unknown {
  const document = parseDocument(text, { schema: 'failsafe', logLevel: 'silent' });
  const [error] = document.errors;
  if (!error) return document.toJS();
  throw new Error(
    `line ${error.linePos?.[0].line}: not YAML or JSON (${error.code.toLowerCase().replaceAll('_', ' ')})`,
  );
}

function listOf(content: unknown): unknown[] {
  const list = Array.isArray(content) ? content : fieldsOf(content)?.stations;
  if (!Array.isArray(list)) throw new Error('it must hold a list of stations, alone or under the key "stations"');
  return list;
}

function fieldsOf(value: unknown): Fields | undefined {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return undefined;
  const given = Object.entries(value).filter(([, field]) => field !== '' && field !== 'null' && field !== null);
  return Object.fromEntries(given.map(([key, field]) => [key.trim().toLowerCase(), field]));
}

function readEntry(entry: unknown, folder: string, environment: NodeJS.ProcessEnv): StationEntry {
  const { id, source, position, ...others } = fieldsOf(entry) ?? {};
  const [other] = Object.keys(others);
  if (other !== undefined) {
    throw new Error(`unknown key${/^[\w -]+$/.test(other) ? ` "${other}"` : ''}; the keys are id, source and position`);
  }
  if (id === undefined && source === undefined) throw new Error('it needs an id, a source or both');
  if (id !== undefined && (typeof id !== 'string' || !isStationName(id))) {
    throw new Error(`id must be ${STATION_NAME_RULE}`);
  }
  if (source !== undefined && typeof source !== 'string') throw new Error('source must be a URL or a path');
  if (position !== undefined && id === undefined) throw new Error('a position needs an id');
  return {
    id: id?.trim(),
    address: source === undefined ? undefined : parseAddress(substitute(source.trim(), environment), folder),
    position: position === undefined ? undefined : readPosition(position),
  };
}

function substitute(source: string, environment: NodeJS.ProcessEnv): string {
  return source.replace(/\$\{(\w+)\}/g, (_, name: string) => {
    const value = environment[name];
    if (value === undefined) throw new Error(`the environment variable ${name} is not set`);
    return value;
  });
}

function readPosition(value: unknown): Ecef {
  const fields = fieldsOf(value) ?? {};
  const known = ['latitude', 'lat', 'longitude', 'lon', 'height', 'x', 'y', 'z'];
  if (Object.keys(fields).some((key) => !known.includes(key))) throw new Error(POSITION_FORMS);
  const position =
    'x' in fields ? ([fields.x, fields.y, fields.z].map(numberOf) as [number, number, number]) : fromDegrees(fields);
  if (Math.abs(ecefToGeodetic(position).height) > MAX_HEIGHT_METRES) {
    throw new Error(`position is more than ${MAX_HEIGHT_METRES} m from the Earth's surface`);
  }
  return position;
}

function fromDegrees(fields: Fields): Ecef {
  const latitude = numberOf(fields.latitude ?? fields.lat);
  const longitude = numberOf(fields.longitude ?? fields.lon);
  if (Math.abs(latitude) > 90) throw new Error('latitude must be from -90 to 90');
  if (longitude < -180 || longitude > 360) throw new Error('longitude must be from -180 to 360');
  return geodeticToEcef({ latitude, longitude, height: numberOf(fields.height ?? '0') });
}

function numberOf(value: unknown): number {
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : NaN;
  if (!Number.isFinite(number)) throw new Error(POSITION_FORMS);
  return number;
}
