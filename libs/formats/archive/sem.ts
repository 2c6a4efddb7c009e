import { fromGpsCalendar, type GpsTime, MAX_PRN, orbitFromBroadcast, REFERENCE_INCLINATION } from '#gps';
import type { Findings } from '../model/findings.js';
import type { LineReader, TextFormat } from '../framing/plugins.js';
import { applicability, checkedEntry, type Entry, isApplicability } from './almanac.js';
import { isWholeIn, numbersIn } from './fortran.js';

/** The number of records, and a title of up to 24 characters. */
const TITLE_LINE = /^(\d\d?)\s+(?=.*[a-z])\S.{0,30}$/i;
const WEEK_LINE = /^(\d{1,4})\s+(\d{1,6})(?:\.0*)?$/;
const RECORD_ROWS = 8;
/**
 * Nothing labels a line, so a record is known by how many numbers each of its lines holds. Its neighbours' lines are
 * matched too, or a lost line would put the configuration in place of the health.
 */
const RECORD_SHAPE = /(?<=^|311)11133311(?=1113|1{0,3}$)/g;

interface Row {
  readonly numbers: readonly number[];
  readonly lineNumber: number;
}

interface Draft {
  readonly count: number;
  readonly week: number;
  readonly toa: number;
  readonly lineNumber: number;
  readonly rows: Row[];
}

export const sem: TextFormat = (findings) => new SemReader(findings);

class SemReader implements LineReader {
  /** From a line that is a title only if a week line follows. */
  private announcedCount: number | undefined;
  private draft: Draft | undefined;

  constructor(private readonly findings: Findings) {}

  read(line: string, lineNumber: number): boolean {
    const text = line.trim();
    if (text === '') return false;
    if (this.announcedCount !== undefined && this.startAlmanac(this.announcedCount, text, lineNumber)) return true;
    const title = text.length < 80 ? TITLE_LINE.exec(text) : null;
    if (title) this.announcedCount = Number(title[1]);
    return title !== null || this.readRow(text, lineNumber);
  }

  end(): void {
    if (this.announcedCount !== undefined) this.findings.skip('lines in no known format');
    this.closeAlmanac();
  }

  private startAlmanac(count: number, text: string, lineNumber: number): boolean {
    this.announcedCount = undefined;
    const [week, toa] = [1, 2].map((group) => Number(WEEK_LINE.exec(text)?.[group]));
    if (!isWholeIn(count, 1, MAX_PRN) || !isApplicability(week, toa)) {
      this.findings.skip('lines in no known format');
      return false;
    }
    this.closeAlmanac();
    this.findings.found('SEM almanac');
    this.findings.advice ??= 'The almanac holds no GPS entry that could be read.';
    this.draft = { count, week, toa, lineNumber, rows: [] };
    return true;
  }

  private readRow(text: string, lineNumber: number): boolean {
    const { draft } = this;
    if (!draft || !/^[+-]?[\d.]/.test(text)) return false;
    draft.rows.push({ numbers: numbersIn(text), lineNumber });
    const surplus = draft.rows.length - draft.count * RECORD_ROWS;
    // Damage may add lines, and the last record must not be lost for that.
    if ((surplus >= 0 && shapeOf(draft.rows.slice(-3)) === '311') || surplus > RECORD_ROWS) this.closeAlmanac();
    return true;
  }

  private closeAlmanac(): void {
    const { draft, findings } = this;
    if (!draft) return;
    this.draft = undefined;
    const starts = Array.from(shapeOf(draft.rows).matchAll(RECORD_SHAPE), ({ index }) => index);
    if (starts.length < draft.count) {
      const intact = starts.filter((start, index) => start === index * RECORD_ROWS).length;
      const { lineNumber } = draft.rows.at(intact * RECORD_ROWS) ?? draft.rows.at(-1) ?? draft;
      findings.problem(`only ${starts.length} of the ${draft.count} SEM records are whole`, lineNumber);
    }
    const records = starts.map((start) => draft.rows.slice(start, start + RECORD_ROWS));
    if (records.length === 0) return;
    const svns = records.map((rows) => rows[1].numbers[0]);
    const time = applicability(draft.week, draft.toa, findings, latestTimeOf(svns));
    const entries = records.flatMap((rows) => this.entryOf(rows, draft.toa, time) ?? []);
    if (entries.length === 0) return;
    findings.emit({ type: 'almanac', station: findings.options.station, format: 'SEM', time, entries });
  }

  private entryOf(rows: readonly Row[], toa: number, time: GpsTime): Entry | undefined {
    const [[prn], [svn], , [e, deltaI, omegaDot], [sqrtA, omega0, omega], [m0], [healthWord], [code]] = rows.map(
      ({ numbers }) => numbers,
    );
    const elements = { toe: toa, a: sqrtA ** 2, i0: REFERENCE_INCLINATION + deltaI, e, omegaDot, omega0, omega, m0 };
    const entry = {
      prn,
      healthWord,
      orbit: orbitFromBroadcast(elements, time),
      // The top bit is anti-spoofing. An SVN of 0 is unknown.
      ...(isWholeIn(code, 0, 15) && { configuration: code % 8 }),
      ...(isWholeIn(svn, 1, 999) && { svn }),
    };
    return checkedEntry(entry, this.findings, rows[0].lineNumber);
  }
}

function shapeOf(rows: readonly Row[]): string {
  return rows.map(({ numbers }) => Math.min(numbers.length, 9)).join('');
}

/** The vehicles settle the era of the week: the first IIF (SVN 62) flew in 2010, and the last IIA (to 40) left in 2020. */
function latestTimeOf(svns: readonly number[]): GpsTime {
  if (svns.filter((svn) => svn >= 1 && svn <= 40).length < 2) return Infinity;
  return fromGpsCalendar(svns.some((svn) => svn >= 62) ? 2021 : 2011, 1, 1, 0);
}
