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

// What the fold makes is stored as JSON, with each set of stations in hex. The types make every reader name its sets.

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

export function spansFromJson(text: string): Span[] {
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

/** Whether a snapshot was made by other rules, which today's cannot go on from. Its version comes first. */
export function isOutdated(snapshot: string | null | undefined): boolean {
  return typeof snapshot === 'string' && !snapshot.startsWith(`{"version":${RULES_VERSION},`);
}

export function stateFromJson(text: string): SignalState {
  const state = parse<SignalState>(text);
  return {
    ...state,
    stationsReporting: stationsFromHex(state.stationsReporting),
    stationsBefore: stationsFromHex(state.stationsBefore),
    readers: slotsFrom(state.readers),
    dissenters: slotsFrom(state.dissenters),
    parts: state.parts.map((part) => part && withStations(part)),
    conditions: state.conditions.map((condition) => ({ ...condition, backing: slotsFrom(condition.backing) })),
    lastDefault: state.lastDefault && withStations(state.lastDefault),
  };
}
