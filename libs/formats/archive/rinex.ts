import { formatUtc, fromGpsCalendar, type GpsTime, isPrn, satelliteName } from '#gps';
import type { Findings } from '../model/findings.js';
import type { LineReader, TextFormat } from '../framing/plugins.js';
import { InputError } from '../model/reading.js';
import { LAST_YEAR } from './era.js';
import { isWholeIn, numberFields } from './fortran.js';
import { type Message, ORBIT_LINES, readRinexRecord, type RinexRecord } from './rinex-record.js';
import { RolloverFilter } from './rollovers.js';

const VERSION_LINE = /^(\d+(?:\.\d+)?)\s+(\S.{0,60}?)(RINEX VERSION ?\/ ?TYPE|CRINEX VERS)/;
/** System, satellite, year, month, day, hour, minute and second. */
const EPOCH_LINE = /^([A-Z]?) ?(\d{1,3})\s+(\d{1,4})\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)\s+(\d\d?)/;
const RECORD_MARK = /^>\s*([A-Z]{3})\s+([A-Z])[ \d]{0,3}\s*(\w*)/;
const ORBIT_LINE = /^[+-]?[\d.]/;
/** Between records, only a line with an exponent, or the epoch of a version 4 correction, is taken for RINEX. */
const UNCLAIMED_LINE = /^[+-]?[\d.]+[DE][+-]\d|^\d{4}(?: \d\d){5}/;
const FIELD_WIDTH = 19;

const SYSTEMS: Readonly<Partial<Record<string, string>>> = {
  R: 'GLONASS',
  E: 'Galileo',
  C: 'BeiDou',
  J: 'QZSS',
  I: 'NavIC',
  S: 'SBAS',
};
/** In version 2 the file type names the system. */
const SYSTEM_OF_FILE_TYPE: Readonly<Partial<Record<string, string>>> = { N: 'G', G: 'R', H: 'S', L: 'E' };
const OTHER_FILE_TYPES: Readonly<Partial<Record<string, string>>> = {
  O: 'observation',
  M: 'meteorological',
  C: 'clock',
};

/** RINEX navigation files of versions 2, 3 and 4, of GPS alone or mixed. */
export const rinexNavigation: TextFormat = (findings) => new RinexReader(findings);

class RinexReader implements LineReader {
  private section: 'outside' | 'header' | 'body' = 'outside';
  private version = 0;
  private defaultSystem = 'G';
  private readonly otherSystems = new Set<string>();
  /** What the last version 4 mark announced. */
  private marked: Message | 'other' | undefined;
  private record: (RinexRecord & { readonly lineNumber: number }) | undefined;
  private blanksAfter: number[] = [];
  private previousText = '';
  /** The lines up to the next record belong to one that is of no use, or was already reported. */
  private passing = false;

  private readonly rollovers: RolloverFilter;

  constructor(private readonly findings: Findings) {
    this.rollovers = new RolloverFilter(findings);
  }

  read(line: string, lineNumber: number): boolean {
    if (this.section === 'outside' && !/RINEX VERS/i.test(line)) return false;
    const text = line.trim().toUpperCase();
    const version = text.includes('RINEX VERS') && VERSION_LINE.exec(text);
    if (version) return this.startFile(Number(version[1]), version[2], version[3].startsWith('CRINEX'));
    if (this.section === 'outside') return false;
    // A header line has a label, so a file that has lost its END OF HEADER is still read.
    if (this.section === 'header' && !RECORD_MARK.test(text) && (!EPOCH_LINE.test(text) || /[A-Z]{3}/.test(text))) {
      if (text.includes('END OF HEADER')) this.section = 'body';
      return true;
    }
    this.section = 'body';
    return this.readBody(line, text, lineNumber);
  }

  end(): void {
    this.closeRecord();
    this.rollovers.flush();
  }

  private startFile(version: number, type: string, compact: boolean): true {
    this.end();
    const kind = compact ? 'observation' : type.includes('NAV') ? undefined : OTHER_FILE_TYPES[type[0]];
    if (kind !== undefined || version >= 5) {
      const what = kind === undefined ? `version ${version}` : kind;
      const message = `this is a RINEX ${what} file. Only navigation files of versions 2 to 4 are read, such as brdc1350.20n or *_MN.rnx.`;
      if (this.findings.yieldedNothing) throw new InputError('no_gps_data', message);
      this.findings.warn(`Part of the input was passed over: ${message}`);
      this.section = 'outside';
      return true;
    }
    this.findings.found(`RINEX ${Math.floor(version)} navigation`);
    this.findings.advice ??= 'The file holds no GPS ephemeris that could be read.';
    this.section = 'header';
    this.version = version;
    this.defaultSystem = SYSTEM_OF_FILE_TYPE[type[0]] ?? type[0];
    this.marked = undefined;
    this.passing = false;
    return true;
  }

  private readBody(line: string, text: string, lineNumber: number): boolean {
    const mark = RECORD_MARK.exec(text);
    const epoch = EPOCH_LINE.exec(text);
    if (text === '') this.blanksAfter = this.record ? [...this.blanksAfter.slice(-1), this.record.lines.length] : [];
    else if (mark) this.readMark(mark[1], mark[2], mark[3]);
    else if (epoch) this.readEpoch(epoch, lineNumber);
    else if ((this.record ? ORBIT_LINE : UNCLAIMED_LINE).test(text)) this.readOrbitLine(line, text, lineNumber);
    else return false;
    return true;
  }

  private readMark(kind: string, system: string, message: string): void {
    this.closeRecord();
    const wanted = kind === 'EPH' && system === 'G' && message in ORBIT_LINES;
    this.marked = wanted ? (message as Message) : 'other';
    this.passing = !wanted;
    if (system !== 'G') this.skipSystem(system);
    else if (!wanted) this.findings.skip('GPS records that are no ephemeris');
  }

  private readEpoch(epoch: RegExpExecArray, lineNumber: number): void {
    const [matched, letter, ...digits] = epoch;
    this.closeRecord();
    const message = this.version < 4 ? 'LNAV' : this.marked;
    const system = letter || this.defaultSystem;
    const [prn, ...calendar] = digits.map(Number);
    const toc = epochOf(calendar);
    this.marked = undefined;
    this.passing = true;
    if (message === 'other') return;
    if (system !== 'G') return this.skipSystem(system);
    if (message === undefined) return this.findings.problem('the record has no "> EPH" line above it', lineNumber);
    if (!isPrn(prn)) return this.findings.problem(`${prn} is no GPS PRN`, lineNumber);
    if (toc === undefined) return this.findings.problem(`${satelliteName(prn)}: there is no such epoch`, lineNumber);
    // In version 2 the seconds have one decimal.
    const terms = numberFields(epoch.input.slice(matched.length).replace(/^\.\d/, ''));
    this.record = { prn, message, toc, clockTerms: terms.map(({ value }) => value), lines: [], lineNumber };
    this.blanksAfter = [];
  }

  private readOrbitLine(line: string, text: string, lineNumber: number): void {
    const { record } = this;
    if (!record) {
      if (!this.passing) this.findings.problem('orbit lines with no readable epoch line above them', lineNumber);
      this.passing = true;
      return;
    }
    const fields = fieldsOf(line);
    if (!fields) return this.reject('a line of it is not four numbers', lineNumber);
    // Every later field would be taken from the wrong line.
    if (record.lines.length > 0 && text === this.previousText) return this.reject('a line is repeated', lineNumber);
    this.previousText = text;
    record.lines.push(fields);
    if (record.lines.length === ORBIT_LINES[record.message]) this.closeRecord();
  }

  private closeRecord(): void {
    const { record, blanksAfter } = this;
    if (!record) return;
    const expected = ORBIT_LINES[record.message];
    // The last line may be wholly blank. Where other lines are too, they are only spacing.
    if (record.lines.length === expected - 1 && blanksAfter[0] === expected - 1) record.lines.push([]);
    if (record.lines.length < expected) {
      return this.reject(`it has only ${record.lines.length} of its ${expected} orbit lines`, record.lineNumber);
    }
    const read = readRinexRecord(record, this.findings.options.station);
    if (typeof read === 'string') return this.reject(read, record.lineNumber);
    this.rollovers.add(read);
    this.record = undefined;
    this.passing = false;
  }

  private reject(cause: string, lineNumber: number): void {
    if (!this.record) return;
    const { prn, toc } = this.record;
    this.findings.problem(`the record of ${satelliteName(prn)} for ${formatUtc(toc)}: ${cause}`, lineNumber);
    this.record = undefined;
  }

  private skipSystem(letter: string): void {
    const system = SYSTEMS[letter] ?? 'unknown systems';
    this.findings.skip(`records of ${system}`);
    if (this.otherSystems.has(system)) return;
    this.otherSystems.add(system);
    this.findings.advice = `This is a navigation file of ${[...this.otherSystems].join(', ')}. Only GPS is judged.`;
  }
}

function epochOf([written, month, day, hour, minute, second]: number[]): GpsTime | undefined {
  const year = written >= 100 ? written : written + (written >= 80 ? 1900 : 2000);
  const daysInMonth = new Date(Date.UTC(year, month, 0)).getUTCDate();
  const isDay = isWholeIn(year, 1981, LAST_YEAR) && isWholeIn(month, 1, 12) && isWholeIn(day, 1, daysInMonth);
  if (!isDay || hour > 24 || minute > 59 || second > 60) return undefined;
  return fromGpsCalendar(year, month, day, hour * 3600 + minute * 60 + second);
}

/** Columns matter only where a field is blank, since writers differ on indentation and on 19 or 20 columns. */
function fieldsOf(line: string): (number | undefined)[] | undefined {
  const found = numberFields(line);
  if (found.length > 4) return undefined;
  const fields: (number | undefined)[] = [undefined, undefined, undefined, undefined];
  for (let index = 0, last = -1; index < found.length; index++) {
    const place = Math.round((found[index].end - 3) / FIELD_WIDTH) - 1;
    if (place <= last || place >= 4) return fields.map((_, each) => found.at(each)?.value);
    fields[(last = place)] = found[index].value;
  }
  return fields;
}
