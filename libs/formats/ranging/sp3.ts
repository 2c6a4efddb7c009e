import { type Ecef, type GpsTime, isPrn } from '#gps';
import type { PreciseState } from '#ranging';
import type { LineReader } from '../framing/plugins.js';
import type { Findings } from '../model/findings.js';
import { calendarTime } from './calendar.js';
import { gpsPrnAt } from './rinex-epoch.js';

const FIRST_LINE = /^#[A-D][PV] *\d{4} /i;
/** The rest of the header, velocities and correlations. */
const OTHER_LINE = /^(?:##|\+|%|V[A-Z ][ \d]\d |E[PV] )/;
/** Microseconds. */
const NO_CLOCK = 999_999;
const [MIN_RADIUS_METRES, MAX_RADIUS_METRES] = [20e6, 33e6];

/** Precise orbits and clocks, versions a to d. */
export class Sp3Reader implements LineReader {
  private file: { timeScale?: string; antennaModel?: string } | undefined;
  private epoch: { readonly time: GpsTime; readonly satellites: Map<number, PreciseState> } | undefined;

  constructor(private readonly findings: Findings) {}

  read(written: string, lineNumber: number): boolean {
    if (written[0] === '#' && FIRST_LINE.test(written)) return this.startFile();
    const { file } = this;
    if (!file) return false;
    const line = written.toUpperCase();
    if (/^P[A-Z ][ \d]\d/.test(line)) this.readState(line, lineNumber);
    else if (line.startsWith('* ')) this.readEpoch(line, file.timeScale, lineNumber);
    else if (line.startsWith('%C')) file.timeScale ??= line.slice(9, 12);
    else if (line.startsWith('/*')) file.antennaModel ??= /PCV:(\w+)/.exec(line)?.[1];
    else if (line.trim() === 'EOF') this.end();
    else return OTHER_LINE.test(line);
    return true;
  }

  end(): void {
    this.closeEpoch();
    this.file = undefined;
  }

  private startFile(): true {
    this.end();
    this.file = {};
    this.findings.found('SP3');
    this.findings.advice ??= 'The file holds no orbit of a GPS satellite.';
    return true;
  }

  private readEpoch(line: string, timeScale: string | undefined, lineNumber: number): void {
    this.closeEpoch();
    const time = calendarTime(line.slice(1), timeScale);
    if (time === undefined) this.findings.problem('there is no such epoch', lineNumber);
    else this.epoch = { time, satellites: new Map() };
  }

  private readState(line: string, lineNumber: number): void {
    const prn = gpsPrnAt(line, 1);
    if (!isPrn(prn)) return this.findings.skip('orbits of other constellations');
    if (!this.epoch) return this.findings.skip('orbits with no epoch');
    if (this.epoch.satellites.has(prn)) {
      // What follows would be filed under the wrong time.
      this.closeEpoch();
      return this.findings.problem('the satellite comes twice: an epoch line is missing', lineNumber);
    }
    const [x, y, z, clock] = [4, 18, 32, 46].map((column) => numberAt(line, column));
    const position: Ecef = [x * 1000, y * 1000, z * 1000];
    const radius = Math.hypot(...position);
    if (radius === 0) return this.findings.skip('orbits that are marked as missing');
    if (!(radius > MIN_RADIUS_METRES && radius < MAX_RADIUS_METRES) || Number.isNaN(clock)) {
      return this.findings.problem('the line holds no GPS position and clock', lineNumber);
    }
    // The second half of an ultra-rapid product is a forecast, no better than the broadcast.
    if (line[75] === 'P' || line[79] === 'P') return this.findings.skip('predicted orbits');
    const hasClock = clock !== 0 && Math.abs(clock) < NO_CLOCK;
    this.epoch.satellites.set(prn, { prn, position, ...(hasClock && { clock: clock * 1e-6 }) });
  }

  private closeEpoch(): void {
    const { epoch, file } = this;
    this.epoch = undefined;
    if (!epoch || epoch.satellites.size === 0) return;
    const satellites = [...epoch.satellites.values()];
    const { station } = this.findings.options;
    this.findings.emitRanging({
      type: 'precise',
      station,
      time: epoch.time,
      antennaModel: file?.antennaModel,
      satellites,
    });
  }
}

/** 14 columns: 0 where they are blank, and NaN where the line ends within them. */
function numberAt(line: string, column: number): number {
  const text = line.slice(column, column + 14);
  return text.length === 14 || text.trim() === '' ? Number(text) : NaN;
}
