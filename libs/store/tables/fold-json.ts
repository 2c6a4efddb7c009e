import {
  type Dropout,
  RULES_VERSION,
  type Screening,
  type SignalState,
  type SlotStations,
  type Span,
  type StationSet,
  type UntrackableAlarm,
} from '#health';
import { fromCompactText, toCompactText } from './compact-text.js';

// What the fold makes is stored as text. The spans and the snapshot, which every block has, are compact text. The rest is
// JSON, with each set of stations in hex, and the types make every reader name its sets.

/** The shape of a value as JSON holds it. */
type Stored<T> = T extends StationSet ? string : T extends object ? { readonly [Key in keyof T]: Stored<T[Key]> } : T;

export function toJson(value: unknown): string {
  return JSON.stringify(value, (_key, each: unknown) => (typeof each === 'bigint' ? each.toString(16) : each));
}

export function stationsFromHex(hex: string): StationSet {
  return BigInt(`0x${hex}`);
}

function parse<T>(text: string): Stored<T> {
  return JSON.parse(text) as Stored<T>;
}

function withStations<T extends { readonly stations: string }>(
  stored: T,
): Omit<T, 'stations'> & { stations: StationSet } {
  return { ...stored, stations: stationsFromHex(stored.stations) };
}

/** Begins the spans that are compact text. */
const COMPACT = '~';

export function spansToText(spans: readonly Span[]): string {
  return spans.length === 0 ? '[]' : COMPACT + toCompactText(spans);
}

export function spansFromJson(text: string): Span[] {
  if (text.startsWith(COMPACT)) return fromCompactText(text.slice(COMPACT.length)) as Span[];
  // Blocks that retention has sealed keep the spans of version 0.1.0, which had another name for the bits.
  return parse<(Span & { carrierWord?: Span['carrierBits'] })[]>(text).map(({ carrierWord, ...span }) => {
    const bits = span.carrierBits ?? carrierWord;
    return { ...withStations(span), carrierBits: bits && withStations(bits) };
  });
}

export function dropoutsFromJson(text: string): Dropout[] {
  return parse<Dropout[]>(text).map(withStations);
}

export function alarmFromJson(text: string): UntrackableAlarm {
  return withStations(parse<UntrackableAlarm>(text));
}

export function screeningFromJson(text: string): Screening {
  const { jammed, misfiled, satelliteWeek } = parse<Screening>(text);
  return { jammed: slotsFrom(jammed), misfiled: slotsFrom(misfiled), satelliteWeek: slotsFrom(satelliteWeek) };
}

function slotsFrom(stored: Stored<readonly SlotStations[]>): SlotStations[] {
  return stored.map(withStations);
}

/** A snapshot begins with the version of its rules. */
const VERSION = `${RULES_VERSION}:`;

/** Whether a snapshot was made by other rules, which today's cannot go on from. */
export function isOutdated(snapshot: string | null | undefined): boolean {
  return typeof snapshot === 'string' && !snapshot.startsWith(VERSION);
}

export function stateToText(state: SignalState): string {
  return `${state.version}:${toCompactText(state)}`;
}

export function stateFromJson(text: string): SignalState {
  return fromCompactText(text.slice(VERSION.length)) as SignalState;
}
