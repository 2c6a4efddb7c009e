import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { type Ecef, ecefToGeodetic, geodeticToEcef } from '#gps';
import { isNewStationName, STATION_NAME_RULE } from '#health';
import { causeOf } from '../failures/cause.js';
import { type Address, MAX_HEIGHT_METRES, parseAddress } from './address.js';
import { COMMA_IN_NUMBER, parseStationsText } from './stations-text.js';

/** A station with no source pushes its data; a source with no id names its own stations. */
export interface StationEntry {
  readonly id?: string;
  readonly address?: Address;
  readonly position?: Ecef;
}

type Fields = Partial<Record<string, unknown>>;

const MAX_MERGE_DEPTH = 8;
const POSITION_FORMS =
  'position must be {latitude, longitude, height} in degrees and metres, or ECEF {x, y, z} in metres';

/** YAML, of which JSON is a part. No error quotes the file, which may hold passwords. */
export function readStationsFile(path: string, environment: NodeJS.ProcessEnv = process.env): StationEntry[] {
  try {
    return listOf(parseStationsText(readFileSync(path))).map((entry, index) => {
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

function listOf(content: unknown): unknown[] {
  const list = Array.isArray(content) ? content : fieldsOf(content)?.stations;
  if (!Array.isArray(list)) throw new Error('it must hold a list of stations, alone or under the key "stations"');
  return list;
}

function fieldsOf(value: unknown): Fields | undefined {
  const given = entriesOf(value)?.filter(([, field]) => field !== '' && field !== 'null' && field !== null);
  return given && Object.fromEntries(given);
}

/** Keys in lower case. `<<: *anchor` takes those of another mapping, unless they are given again. */
function entriesOf(value: unknown, depth = 0): [string, unknown][] | undefined {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || depth > MAX_MERGE_DEPTH) return undefined;
  const { '<<': merged, ...own } = value as Fields;
  const inherited = merged === undefined ? [] : entriesOf(merged, depth + 1);
  if (!inherited) throw new Error(`<< must name one mapping, through at most ${MAX_MERGE_DEPTH} others`);
  const lowered = Object.entries(own).map(([key, field]): [string, unknown] => [key.trim().toLowerCase(), field]);
  return [...new Map([...inherited, ...lowered])];
}

function readEntry(entry: unknown, folder: string, environment: NodeJS.ProcessEnv): StationEntry {
  const { id, source, position, ...others } = fieldsOf(entry) ?? {};
  const [other] = Object.keys(others);
  if (other !== undefined) {
    throw new Error(`unknown key${/^[\w -]+$/.test(other) ? ` "${other}"` : ''}; the keys are id, source and position`);
  }
  if (id === undefined && source === undefined) throw new Error('it needs an id, a source or both');
  if (id !== undefined && (typeof id !== 'string' || !isNewStationName(id.trim()))) {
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
  // In `{latitude: 47,3769}` the comma ends the number, and 3769 is a key with no value.
  const unknown = entriesOf(value)?.find(([key]) => !known.includes(key))?.[0];
  if (unknown !== undefined) throw new Error(/^\d/.test(unknown) ? COMMA_IN_NUMBER : POSITION_FORMS);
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
  if (Number.isFinite(number)) return number;
  throw new Error(typeof value === 'string' && /\d,\d/.test(value) ? COMMA_IN_NUMBER : POSITION_FORMS);
}
