import type { GpsTime } from '#gps';
import type { LineReader } from '../framing/plugins.js';
import { type BodyOutput, gpsPrnAt, parseEpochLine, type Row } from './rinex-epoch.js';
import type { ObservationHeader } from './rinex-header.js';

/** `3&25103237672` starts an arc with differences up to the third order. A plain number is the next difference. */
const FIELD = /^(?:(\d)&)?(-?\d+)$/;

/** One observation of one satellite through time, in thousandths: its value, then its differences of each order. */
interface Arc {
  readonly order: number;
  readonly terms: number[];
}

type Arcs = Map<number, (Arc | undefined)[]>;

/**
 * The body of a Compact RINEX file, versions 1 and 3. An epoch is a line with its time and satellites, a line with the
 * receiver's clock, and a line for each satellite. All are written as changes from the epoch before, so after a damaged
 * line nothing can be read until the file starts afresh.
 */
export class CompactBody implements LineReader {
  private expecting: 'fresh start' | 'epoch' | 'clock' | 'satellite' | 'event' = 'fresh start';
  private epochLine = '';
  private time: GpsTime = -Infinity;
  private count = 0;
  private done = 0;
  private rows: Row[] = [];
  private arcs: Arcs = new Map();
  private arcsBefore: Arcs = new Map();

  constructor(
    private readonly header: ObservationHeader,
    private readonly output: BodyOutput,
  ) {}

  read(line: string, lineNumber: number): boolean {
    const isLegacy = this.header.version < 3;
    if (this.expecting === 'event') {
      this.header.read(line);
      if (++this.done === this.count) this.expecting = 'fresh start';
    } else if (line[0] === (isLegacy ? '&' : '>')) {
      this.end();
      this.arcs = new Map();
      this.time = -Infinity;
      this.readEpoch(isLegacy ? ` ${line.slice(1)}` : line, lineNumber);
    } else if (this.expecting === 'fresh start') {
      return false;
    } else if (this.expecting === 'epoch') {
      // Version 3 reserves lines that start with &. A blank one would repeat the time, so it is only spacing.
      if (line[0] !== '&' && line.trim() !== '') this.readEpoch(patched(this.epochLine, line), lineNumber);
    } else {
      const isRead = this.expecting === 'clock' ? line.trim() === '' || FIELD.test(line.trim()) : this.readRow(line);
      if (isRead) this.advance();
      else this.giveUp(lineNumber);
    }
    return true;
  }

  end(): void {
    if (this.expecting === 'clock' || this.expecting === 'satellite') this.output.problem('an epoch is cut short');
  }

  private readEpoch(line: string, lineNumber: number): void {
    const epoch = parseEpochLine(line, this.header);
    if (!epoch) return this.giveUp(lineNumber);
    this.count = epoch.count;
    this.done = 0;
    if (epoch.kind !== 'observations') {
      this.expecting = epoch.count > 0 ? 'event' : 'fresh start';
      return;
    }
    if (epoch.time === undefined || epoch.time < this.time) return this.giveUp(lineNumber);
    this.epochLine = line;
    this.time = epoch.time;
    this.rows = [];
    this.arcsBefore = this.arcs;
    this.arcs = new Map();
    this.expecting = 'clock';
  }

  private readRow(line: string): boolean {
    const prn = gpsPrnAt(this.epochLine, (this.header.version < 3 ? 32 : 41) + 3 * this.done++);
    if (prn === 0) return true;
    const fields = line.split(' ', this.header.typeCount);
    const before = this.arcsBefore.get(prn);
    const arcs: (Arc | undefined)[] = [];
    for (const { index } of this.header.columns) {
      const arc = fields[index] ? continued(before?.[arcs.length], fields[index]) : undefined;
      if (fields[index] && !arc) return false;
      arcs.push(arc);
    }
    this.arcs.set(prn, arcs);
    this.rows.push({ prn, values: arcs.map((arc) => (arc ? arc.terms[0] / 1000 : 0)) });
    return true;
  }

  private advance(): void {
    this.expecting = this.done < this.count ? 'satellite' : 'epoch';
    if (this.expecting === 'epoch') this.output.epoch(this.time, this.rows);
  }

  private giveUp(lineNumber: number): void {
    this.output.problem('the Hatanaka compression is damaged here, and what depends on this line is lost', lineNumber);
    this.expecting = 'fresh start';
  }
}

/** A space keeps the old character, and & makes a space. */
function patched(old: string, changes: string): string {
  let text = '';
  for (let at = 0; at < changes.length; at++) {
    text += changes[at] === ' ' ? (old[at] ?? ' ') : changes[at] === '&' ? ' ' : changes[at];
  }
  return text + old.slice(changes.length);
}

/** Undefined if the field is no number, or continues an arc that never started. */
function continued(arc: Arc | undefined, field: string): Arc | undefined {
  const match = FIELD.exec(field);
  if (!match) return undefined;
  const value = Number(match[2]);
  if (match[1]) return { order: Number(match[1]), terms: [value] };
  if (!arc) return undefined;
  const { order, terms } = arc;
  const top = Math.min(terms.length, order);
  terms[top] = value;
  for (let index = top; index > 0; index--) terms[index - 1] += terms[index];
  return arc;
}
