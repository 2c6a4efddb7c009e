import type { LineReader } from '../framing/plugins.js';
import { type BodyOutput, type EpochLine, gpsPrnAt, parseEpochLine, type Row } from './rinex-epoch.js';
import type { ObservationHeader } from './rinex-header.js';

/** An observation takes 14 columns, and two more for its flags. */
const [VALUE_WIDTH, FIELD_WIDTH] = [14, 16];
/** Version 2 wraps its lines at 80 columns. */
const [FIELDS_ON_A_LINE, SATELLITES_ON_A_LINE, LIST_COLUMN] = [5, 12, 32];

/** The body of an observation file that is not Hatanaka-compressed. */
export class PlainBody implements LineReader {
  private open: { readonly epoch: EpochLine; readonly lineNumber: number; readonly lines: string[] } | undefined;
  private linesLeft = 0;

  constructor(
    private readonly header: ObservationHeader,
    private readonly output: BodyOutput,
  ) {}

  read(line: string, lineNumber: number): boolean {
    // In a line of values, column 11 holds a decimal point. This spares most lines the pattern.
    const epoch = line[10] === '.' ? undefined : parseEpochLine(line, this.header);
    if (epoch) {
      this.end();
      this.open = { epoch, lineNumber, lines: [line] };
      this.linesLeft = this.linesAfter(epoch);
    } else if (!this.open) {
      return false;
    } else if (this.header.version < 3 || line.trim() !== '') {
      // In version 2 a blank line stands for five missing values.
      if (this.open.epoch.kind === 'event') this.header.read(line);
      else this.open.lines.push(line);
      this.linesLeft--;
    }
    if (this.linesLeft === 0) this.close();
    return true;
  }

  end(): void {
    if (this.open) this.output.problem(`the epoch lacks ${this.linesLeft} of its lines`, this.open.lineNumber);
    this.open = undefined;
  }

  private linesAfter({ kind, count }: EpochLine): number {
    if (kind === 'event' || this.header.version >= 3) return count;
    return listLines(count) - 1 + count * this.linesEach();
  }

  private linesEach(): number {
    return Math.ceil(this.header.typeCount / FIELDS_ON_A_LINE);
  }

  private close(): void {
    const { open } = this;
    this.open = undefined;
    if (open?.epoch.kind !== 'observations') return;
    const { lines, lineNumber } = open;
    const { time, count } = open.epoch;
    if (time === undefined) return this.output.problem('there is no such epoch', lineNumber);
    const rows = this.header.version < 3 ? this.wrappedRows(lines, count) : this.rows(lines);
    if (rows.some(hasNoNumber)) {
      return this.output.problem('the epoch has a value that is no number in its 14 columns', lineNumber);
    }
    this.output.epoch(time, rows);
  }

  private rows(lines: readonly string[]): Row[] {
    const rows: Row[] = [];
    for (let at = 1; at < lines.length; at++) {
      const prn = gpsPrnAt(lines[at], 0);
      if (prn === 0) continue;
      rows.push({ prn, values: this.header.columns.map(({ index }) => valueAt(lines[at], 3 + index * FIELD_WIDTH)) });
    }
    return rows;
  }

  private wrappedRows(lines: readonly string[], count: number): Row[] {
    const rows: Row[] = [];
    const { columns } = this.header;
    const linesEach = this.linesEach();
    for (let place = 0, first = listLines(count); place < count; place++, first += linesEach) {
      const list = lines[(place / SATELLITES_ON_A_LINE) | 0];
      const prn = gpsPrnAt(list, LIST_COLUMN + 3 * (place % SATELLITES_ON_A_LINE));
      if (prn !== 0) rows.push({ prn, values: wrappedValues(lines, first, columns) });
    }
    return rows;
  }
}

function wrappedValues(lines: readonly string[], first: number, columns: ObservationHeader['columns']): number[] {
  const values = new Array<number>(columns.length);
  for (let at = 0; at < columns.length; at++) {
    const { index } = columns[at];
    const field = index % FIELDS_ON_A_LINE;
    values[at] = valueAt(lines[first + (index - field) / FIELDS_ON_A_LINE], field * FIELD_WIDTH);
  }
  return values;
}

function hasNoNumber({ values }: Row): boolean {
  return values.includes(NaN);
}

function listLines(satellites: number): number {
  return Math.max(1, Math.ceil(satellites / SATELLITES_ON_A_LINE));
}

/** 0 where it is blank. NaN where it is cut or out of its columns, since it would still read as some number. */
function valueAt(line: string, column: number): number {
  const end = column + VALUE_WIDTH;
  const value = +line.slice(column, end);
  return value === 0 || (end <= line.length && line[end - 4] === '.') ? value : NaN;
}
