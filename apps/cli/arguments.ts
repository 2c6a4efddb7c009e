import { InvalidArgumentError, type Option } from 'commander';
import {
  dayAfter,
  fromUnixMs,
  isWholeDay,
  MAX_PRN,
  parseDuration,
  parseUtc,
  toUnixMs,
  type TypedSatellite,
  typedSatellite,
  typedTime,
} from '#gps';
import { PROFILES } from '#health';
import { setting } from '#service/options';

// Every command parses its times, durations and satellites with these.

const A_TIME = 'a time such as 2026-04-18T22:00Z, 2026-108, 20260418, yesterday, -1h, or 2414:597600 (week and second)';

/** Parses an option that takes a time or one of some words. A time comes out in ISO 8601, and a whole day as a date. */
export function timeText(...words: string[]): (text: string) => string {
  return (text) => {
    const parsed = words.find((word) => word === text.toLowerCase()) ?? typedTime(text, fromUnixMs(Date.now()));
    if (parsed !== undefined) return parsed;
    throw new InvalidArgumentError(`It must be ${[...words, A_TIME].join(', or ')}.`);
  };
}

export interface AskedPeriod {
  readonly from?: string;
  readonly to?: string;
}

/** `--to` is not part of a period, except that one day given for both ends means that day. */
export function askedPeriod({ from, to }: AskedPeriod): AskedPeriod {
  return { from, to: to !== undefined && to === from && isWholeDay(to) ? dayAfter(to) : to };
}

export function parseSeconds(text: string): number {
  const seconds = parseDuration(text);
  if (seconds === undefined) throw new InvalidArgumentError('It must be seconds, or a duration such as 15m, 1h or 7d.');
  return seconds;
}

/** A time to come, or a duration with its unit, counted from now. */
export function parseDeadline(text: string): Date {
  const now = fromUnixMs(Date.now());
  const time = parseUtc(typedTime(text, now) ?? typedTime(`+${text}`, now) ?? '');
  if (time !== undefined && time > now) return new Date(toUnixMs(time));
  throw new InvalidArgumentError('It must be a duration such as 90d, or a UTC time that is still to come.');
}

/** For a command with no server to ask which PRN a vehicle has. */
export function parseSatellite(text: string): number {
  const satellite = typedSatellite(text);
  if (satellite && 'prn' in satellite) return satellite.prn;
  throw new InvalidArgumentError(`It must be a PRN from 1 to ${MAX_PRN}, such as 5, G05 or PRN5.`);
}

/** Gathers a variadic argument, each of which may be a list with commas. `resolveSatellites` gives their PRNs. */
export function addSatellites(text: string, earlier: readonly TypedSatellite[] = []): TypedSatellite[] {
  const items = text.replace(/,\s*$/, '').split(',');
  const satellites = items.flatMap((item) => typedSatellite(item) ?? []);
  if (satellites.length === items.length) return [...earlier, ...satellites];
  throw new InvalidArgumentError(`It must be a PRN from 1 to ${MAX_PRN}, such as 5, G05 or PRN5, or such as SVN78.`);
}

/** Parses a name that is written in capitals, such as a signal's, in either case. */
export function oneOf<Name extends string>(names: readonly Name[]): (text: string) => Name {
  return (text) => {
    const name = names.find((each) => each === text.toUpperCase());
    if (name === undefined) throw new InvalidArgumentError(`It must be one of ${names.join(', ')}.`);
    return name;
  };
}

export function profileOption(description: string): Option {
  return setting('--profile <name>', 'NAVHEALTH_PROFILE', description, { fallback: 'is-gps' }).choices(PROFILES);
}
