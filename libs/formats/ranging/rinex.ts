import type { GpsTime } from '#gps';
import { isStationName } from '#health';
import type { LineReader } from '../framing/plugins.js';
import type { Findings } from '../model/findings.js';
import { labelOf } from './calendar.js';
import { EpochDraft, Epochs } from './epochs.js';
import { CompactBody } from './hatanaka.js';
import { PlainBody } from './rinex-body.js';
import type { BodyOutput, Row } from './rinex-epoch.js';
import { ObservationHeader } from './rinex-header.js';

const FIRST_LINE = /RINEX VERS/i;
const OF_OBSERVATIONS = /^\s*([234](?:\.\d+)?)\s+O/i;
/** What converters write when they were given no name. */
const NO_MARKER = /^-*(?:unknown|unkn|none|marker(?: name)?|default|0+)?-*$/i;

/** RINEX observation files of versions 2, 3 and 4, Hatanaka-compressed or not. */
export class RinexObservations implements LineReader {
  private file: ObservationFile | undefined;
  private compact = false;

  constructor(private readonly findings: Findings) {}

  read(line: string, lineNumber: number): boolean {
    if (line.length >= 70 && FIRST_LINE.test(line.slice(58))) return this.startFile(line, lineNumber);
    return this.file ? this.file.read(line, lineNumber) : this.compact;
  }

  end(): void {
    this.file?.end();
    this.file = undefined;
  }

  private startFile(line: string, lineNumber: number): boolean {
    const wasCompact = this.compact;
    this.end();
    // Two lines of the compressor's stand above the RINEX header.
    this.compact = /CRINEX VERS/i.test(line);
    const version = Number(OF_OBSERVATIONS.exec(line)?.[1]);
    if (this.compact || Number.isNaN(version)) return this.compact;
    if (wasCompact) this.findings.found('Hatanaka');
    this.findings.found(`RINEX ${Math.floor(version)} observation`);
    this.findings.advice ??= 'The file holds no GPS pseudorange on L1 that could be read.';
    this.file = new ObservationFile(new ObservationHeader(version), wasCompact, lineNumber, this.findings);
    return true;
  }
}

class ObservationFile implements LineReader, BodyOutput {
  private body: LineReader | undefined;
  private named: { readonly marker: string; readonly epochs: Epochs } | undefined;
  /** A transfer that doubles line ends leaves a blank line after each line, where blank lines have a meaning. */
  private doubleSpaced = false;

  constructor(
    private readonly header: ObservationHeader,
    private readonly compact: boolean,
    private readonly firstLine: number,
    private readonly findings: Findings,
  ) {}

  read(line: string, lineNumber: number): boolean {
    const place = lineNumber - this.firstLine;
    if (place === 1 || place === 3) this.doubleSpaced = line === '' && (place === 1 || this.doubleSpaced);
    if (this.doubleSpaced && place % 2 === 1 && line === '') return true;
    if (this.body) return this.body.read(line, lineNumber);
    if (labelOf(line) !== 'END OF HEADER') this.header.read(line);
    else this.body = new (this.compact ? CompactBody : PlainBody)(this.header, this);
    return true;
  }

  end(): void {
    if (this.body) this.body.end?.();
    else this.problem('the header has no END OF HEADER in columns 61 to 80', this.firstLine);
  }

  epoch(time: GpsTime, rows: readonly Row[]): void {
    const { marker, position, columns } = this.header;
    if (this.named?.marker !== marker) this.named = { marker, epochs: new Epochs(this.findings, this.station()) };
    this.named.epochs.offer(time, position, () => draftOf(rows, columns));
  }

  problem(cause: string, lineNumber?: number): void {
    this.findings.problem(cause, lineNumber);
  }

  private station(): string {
    const { marker } = this.header;
    const { station, forceStation } = this.findings.options;
    return forceStation || NO_MARKER.test(marker) || !isStationName(marker) ? station : marker;
  }
}

function draftOf(rows: readonly Row[], columns: ObservationHeader['columns']): EpochDraft {
  const draft = new EpochDraft();
  const strengthAt = columns.findIndex(({ kind }) => kind === 'strength');
  for (let row = 0; row < rows.length; row++) {
    const { prn, values } = rows[row];
    const strength = strengthAt < 0 ? 0 : values[strengthAt] / columns[strengthAt].divisor;
    for (let index = 0; index < columns.length; index++) {
      const { kind, divisor } = columns[index];
      if (kind !== 'strength') draft.add(prn, kind, values[index] / divisor, strength);
    }
  }
  return draft;
}
