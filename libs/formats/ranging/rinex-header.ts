import { type Ecef, ecefToGeodetic, geodeticToEcef } from '#gps';
import { labelOf } from './calendar.js';
import type { Code } from './epochs.js';

/** By observation type: two characters in version 2, three from version 3. */
// prettier-ignore
const CODES: Readonly<Partial<Record<string, Code>>> = {
  C1: 'l1', P1: 'l1p', P2: 'l2p', C2: 'l2c', C5: 'l5',
  C1C: 'l1', C1W: 'l1p', C1P: 'l1p', C1Y: 'l1p',
  C2W: 'l2p', C2P: 'l2p', C2Y: 'l2p', C2D: 'l2p', C2C: 'l2c', C2S: 'l2c', C2L: 'l2c', C2X: 'l2c',
  C5I: 'l5', C5Q: 'l5', C5X: 'l5',
};
/** The format has three digits for their number. */
const MAX_TYPES = 999;
const MAX_HEIGHT_METRES = 20_000;

/** A GPS observation that is read, with its place among a satellite's observations. */
export interface Column {
  readonly index: number;
  readonly kind: Code | 'strength';
  readonly divisor: number;
}

/** What the header of an observation file says of GPS. An event in the body may say it anew. */
export class ObservationHeader {
  marker = '';
  timeScale = 'GPS';
  /** Of the antenna. Undefined where the header has zeros. */
  position: Ecef | undefined;
  columns: readonly Column[] = [];
  private types: string[] = [];
  private markerPosition: Ecef | undefined;
  private antennaHeight = 0;
  /** Of the last line that named a system, since a continuation line names none. */
  private system = '';
  private factor = 1;
  /** By type, or under '' for all types. */
  private readonly factors = new Map<string, number>();

  constructor(readonly version: number) {}

  get typeCount(): number {
    return this.types.length;
  }

  read(line: string): void {
    const [label, content] = [labelOf(line), line.slice(0, 60)];
    if (label === 'MARKER NAME') this.marker = content.trim();
    else if (label === 'TIME OF FIRST OBS') this.timeScale = content.slice(48).trim().toUpperCase() || 'GPS';
    else if (label === 'APPROX POSITION XYZ') this.place(triple(content), this.antennaHeight);
    else if (label === 'ANTENNA: DELTA H/E/N') this.place(this.markerPosition, triple(content)[0] || 0);
    else if (label === '# / TYPES OF OBSERV') this.readTypes(content);
    else if (label === 'SYS / # / OBS TYPES' && this.isOfGps(content)) this.readTypes(content);
    else if (label === 'SYS / SCALE FACTOR' && this.isOfGps(content)) this.readFactor(content);
  }

  private isOfGps(content: string): boolean {
    if (content[0] !== ' ') this.system = content[0].toUpperCase();
    return this.system === 'G';
  }

  private readTypes(content: string): void {
    const continues = content.slice(0, 6).trim() === '';
    this.types = [...(continues ? this.types : []), ...wordsOf(content.slice(6))].slice(0, MAX_TYPES);
    this.chooseColumns();
  }

  private readFactor(content: string): void {
    if (content[0] !== ' ') this.factor = Number(content.slice(2, 6)) || 1;
    const types = wordsOf(content.slice(10));
    for (const type of types.length > 0 ? types : ['']) this.factors.set(type, this.factor);
    this.chooseColumns();
  }

  private chooseColumns(): void {
    this.columns = this.types.flatMap((type, index) => {
      const kind = type === 'S1' || type === 'S1C' ? 'strength' : CODES[type];
      return kind ? [{ index, kind, divisor: this.factors.get(type) ?? this.factors.get('') ?? 1 }] : [];
    });
  }

  private place(marker: Ecef | undefined, antennaHeight: number): void {
    this.markerPosition = marker;
    this.antennaHeight = antennaHeight;
    const place = marker && ecefToGeodetic(marker);
    const isOnEarth = place && Math.abs(place.height) < MAX_HEIGHT_METRES;
    this.position = isOnEarth ? geodeticToEcef({ ...place, height: place.height + antennaHeight }) : undefined;
  }
}

function triple(content: string): Ecef {
  const [first, second, third] = (content.match(/-?\d*\.?\d+/g) ?? []).map(Number);
  return [first, second, third];
}

function wordsOf(text: string): string[] {
  return text.toUpperCase().match(/\S+/g) ?? [];
}
