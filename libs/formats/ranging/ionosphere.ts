import type { GpsTime } from '#gps';
import { numbersIn } from '../archive/fortran.js';
import type { LineReader } from '../framing/plugins.js';
import type { Findings } from '../model/findings.js';
import { calendarTime } from './calendar.js';

const HEADER_LINE = /^\s*(?:GPS([AB]) (.{48}).*IONOSPHERIC CORR|(.{44,58}?)\s*ION (A|B)(?:LPHA|ETA))/i;
const GPS_RECORD = /^G?[ \d]\d((?: {1,2}\d{1,4}){6})/i;
const DATING_RECORDS = 9;
const RECORD_MARK = /^> *ION G.. LNAV/i;
const RECORD_LINES = 3;
const EPOCH_WIDTH = 19;

/**
 * Takes the broadcast ionosphere from RINEX navigation files: from the header up to version 3, and from records in
 * version 4. It leaves every line to the reader of those files.
 */
export class RinexIonosphere implements LineReader {
  /** A header has no date, and takes the middle one of the first GPS records below it: a few may be stale. */
  private header: { A?: number[]; B?: number[]; readonly times: GpsTime[] } | undefined;
  private record: string[] | undefined;

  constructor(private readonly findings: Findings) {}

  read(line: string): false {
    const time = this.header && calendarTime(GPS_RECORD.exec(line)?.[1] ?? '');
    if (time !== undefined && this.header?.times.push(time) === DATING_RECORDS) this.end();
    if (this.record && line.trim() !== '' && this.record.push(line.trim()) === RECORD_LINES) this.close(this.record);
    if (!/ION/i.test(line)) return false;
    if (RECORD_MARK.test(line)) this.record = [];
    const match = HEADER_LINE.exec(line);
    if (!match) return false;
    const [name, terms] = [(match[1] ?? match[4]).toUpperCase(), numbersIn(match[2] ?? match[3])];
    if (this.header?.times.length) this.end();
    this.header = { ...this.header, [name]: terms, times: [] };
    return false;
  }

  end(): void {
    const { A = [], B = [], times = [] } = this.header ?? {};
    this.emit(times.sort((a, b) => a - b).at(times.length >> 1), [...A, ...B]);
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
