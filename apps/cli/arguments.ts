import { InvalidArgumentError, type Option } from 'commander';
import { MAX_PRN, parsePrn, parseUtc } from '#gps';
import { PROFILES } from '#health';
import { setting } from '#service/options';

/** Parses an option that takes an ISO 8601 day or time, or one of some words. The text is kept as it is. */
export function timeText(...words: string[]): (text: string) => string {
  return (text) => {
    if (words.includes(text) || parseUtc(text) !== undefined) return text;
    throw new InvalidArgumentError(`It must be ${[...words, 'a time such as 2026-04-18T22:00:00Z'].join(', or ')}.`);
  };
}

export function parseSatellite(text: string): number {
  const prn = parsePrn(text);
  if (prn === undefined) throw new InvalidArgumentError(`It must be a PRN from 1 to ${MAX_PRN}, such as 5 or G05.`);
  return prn;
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
