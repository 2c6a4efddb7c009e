import { type GpsTime, parsePrn, parseUtc, type Signal, SIGNALS } from '#gps';
import { isStationName } from '#health';
import { type Fault, FAULT_KINDS, type SimulatedStation, STATION_FAULTS } from '#simulator';

const UNIT_SECONDS: Readonly<Record<string, number>> = { '': 1, s: 1, m: 60, h: 3600, d: 86_400 };
const FAULT_KEYS = ['prn', 'station', 'signal', 'from', 'to', 'for', 'value'];

function refuse(name: string, text: string, expected: string): never {
  throw new Error(`${name} must be ${expected}, not ${JSON.stringify(text)}.`);
}

export function parseNumber(name: string, text: string, min: number, max: number): number {
  const value = text.trim() === '' ? NaN : Number(text);
  return value >= min && value <= max ? value : refuse(name, text, `a number from ${min} to ${max}`);
}

export function parseWholeNumber(name: string, text: string, min: number, max: number): number {
  const value = parseNumber(name, text, min, max);
  return Number.isInteger(value) ? value : refuse(name, text, 'a whole number');
}

function durationOf(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?)([smhd]?)$/i.exec(text.trim());
  return match ? Number(match[1]) * UNIT_SECONDS[match[2].toLowerCase()] : undefined;
}

export function parseDuration(name: string, text: string): number {
  return durationOf(text) || refuse(name, text, 'a duration such as 90s, 10m, 2h or 1d');
}

export function parseTime(name: string, text: string): GpsTime {
  const time = parseUtc(text) ?? -1;
  return time >= 0 ? time : refuse(name, text, 'a UTC time from 1980-01-06 on, such as 2026-04-18T22:00:00Z');
}

export function parseSatellite(name: string, text: string): number {
  return parsePrn(text) ?? refuse(name, text, 'a PRN such as 11 or G11');
}

export function parseSignal(name: string, text: string): Signal {
  const wanted = text.trim().toUpperCase();
  return SIGNALS.find((signal) => signal === wanted) ?? refuse(name, text, `one of ${SIGNALS.join(', ')}`);
}

/** `NAME=LATITUDE,LONGITUDE[,HEIGHT]`. */
export function parseStation(text: string): SimulatedStation {
  const split = text.lastIndexOf('=');
  const name = text.slice(0, Math.max(split, 0));
  const numbers = text.slice(split + 1).split(',');
  if (!isStationName(name) || numbers.length < 2 || numbers.length > 3) {
    refuse('--station', text, 'NAME=LATITUDE,LONGITUDE[,HEIGHT]');
  }
  const position = {
    latitude: parseNumber('A latitude', numbers[0], -90, 90),
    longitude: parseNumber('A longitude', numbers[1], -180, 180),
    height: parseNumber('A height', numbers[2] ?? '0', -500, 9000),
  };
  return { name, position };
}

/** `KIND,KEY=VALUE,…`, where `from` and `to` are UTC times or durations after `start`. */
export function parseFault(text: string, start: GpsTime): Fault {
  const [name, ...pairs] = text.split(',').map((part) => part.trim());
  const kind = name.toLowerCase();
  if (!Object.hasOwn(FAULT_KINDS, kind)) refuse('A fault', name, `one of ${Object.keys(FAULT_KINDS).join(', ')}`);
  const given = new Map(pairs.map(parsePair));
  const read = <Value>(key: string, parse: (name: string, text: string) => Value): Value | undefined => {
    const value = given.get(key);
    return value === undefined ? undefined : parse(`${key}= in the fault ${kind}`, value);
  };
  const moment = (key: string, value: string): GpsTime => {
    const offset = durationOf(value);
    return offset === undefined ? parseTime(key, value) : start + offset;
  };

  const [needed, ofStation] = Object.hasOwn(STATION_FAULTS, kind) ? ['station', true] : ['prn', false];
  if (!given.has(needed)) throw new Error(`The fault ${kind} needs ${needed}=.`);
  if (!ofStation && given.has('station')) throw new Error(`The fault ${kind} is a satellite's, and takes no station=.`);
  if (given.has('to') && given.has('for')) throw new Error(`The fault ${kind} takes to= or for=, not both.`);
  const from = read('from', moment);
  const seconds = read('for', parseDuration);
  return {
    kind,
    prn: read('prn', parseSatellite),
    station: given.get('station'),
    signal: read('signal', parseSignal),
    from,
    to: seconds === undefined ? read('to', moment) : (from ?? start) + seconds,
    value: read('value', (key, value) => parseNumber(key, value, -1e9, 1e9)),
  } as Fault;
}

function parsePair(pair: string): [key: string, value: string] {
  const split = pair.indexOf('=');
  const key = pair.slice(0, Math.max(split, 0)).toLowerCase();
  if (!FAULT_KEYS.includes(key))
    refuse('Each part of a fault', pair, `KEY=VALUE with a key of ${FAULT_KEYS.join(', ')}`);
  return [key, pair.slice(split + 1)];
}
