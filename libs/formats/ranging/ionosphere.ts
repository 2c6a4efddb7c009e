import type { GpsTime } from '#gps';
import { numbersIn } from '../archive/fortran.js';
import type { LineReader } from '../framing/plugins.js';
import type { Findings } from '../model/findings.js';
import { calendarTime } from './calendar.js';

const HEADER_LINE = /^\s*(?:GPS([AB]) (.{48}).*IONOSPHERIC CORR|(.{44,58}?)\s*ION (A|B)(?:LPHA|ETA))/i;
const RECORD_MARK = /^> *ION G.. LNAV/i;
const RECORD_LINES = 3;
const EPOCH_WIDTH = 19;

/**
 * Takes the broadcast ionosphere from RINEX navigation files: from the header up to version 3, and from records in
 * version 4. It leaves every line to the reader of those files.
 */
export class RinexIonosphere implements LineReader {
  /** A header has no date, and takes that of the first record below it. */
  private header: { A?: number[]; B?: number[]; toeBefore?: GpsTime } | undefined;
  private record: string[] | undefined;

  constructor(private readonly findings: Findings) {}

  read(line: string): false {
    if (this.header && this.findings.lastToe !== this.header.toeBefore) this.end();
    if (this.record && line.trim() !== '' && this.record.push(line.trim()) === RECORD_LINES) this.close(this.record);
    if (!/ION/i.test(line)) return false;
    if (RECORD_MARK.test(line)) this.record = [];
    const match = HEADER_LINE.exec(line);
    if (!match) return false;
    const [name, terms] = [(match[1] ?? match[4]).toUpperCase(), numbersIn(match[2] ?? match[3])];
    this.header = { ...this.header, [name]: terms, toeBefore: this.findings.lastToe };
    return false;
  }

  end(): void {
    const { A = [], B = [] } = this.header ?? {};
    this.emit(this.findings.lastToe, [...A, ...B]);
    this.header = undefined;
  }

  private close([first, ...rest]: readonly string[]): void {
    const terms = [first.slice(EPOCH_WIDTH), ...rest].flatMap((text) => numbersIn(text));
    this.emit(calendarTime(first.slice(0, EPOCH_WIDTH)), terms.slice(0, 8));
    this.record = undefined;
  }

  private emit(time: GpsTime | undefined, terms: readonly number[]): void {
    const [alpha, beta] = [terms.slice(0, 4), terms.slice(4)];
    // Writers put zeros for unknown. The bounds are those of the broadcast fields.
    const fit = alpha.every((term) => Math.abs(term) < 1e-5) && beta.every((term) => Math.abs(term) < 1e7);
    if (time === undefined || terms.length !== 8 || !fit || beta[0] === 0) return;
    this.findings.emitRanging({ type: 'ionosphere', station: this.findings.options.station, time, alpha, beta });
  }
}
