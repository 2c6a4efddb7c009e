import { type GpsTime, isPrn, satelliteName } from '#gps';
import type { LineReader } from '../framing/plugins.js';
import type { Findings } from '../model/findings.js';
import { calendarTime, labelOf } from './calendar.js';

const FIRST_LINE = /ANTEX VERSION/i;
const GPS_SATELLITE = /^BLOCK (\S+)\s+G(\d\d)\s+G(\d{3})\b/;
/** No GPS antenna is further from its satellite's centre of mass. */
const MAX_OFFSET_METRES = 10;

interface Draft {
  readonly lineNumber: number;
  satellite?: { readonly block: string; readonly prn: number; readonly svn: number };
  model?: string;
  from?: GpsTime;
  to?: GpsTime;
  /** The frequency whose lines are being read, such as G01. */
  frequency?: string;
  readonly offsets: Map<string, number>;
}

/** The antennas of GPS satellites in an ANTEX 1 file. */
export class AntexReader implements LineReader {
  private section: 'outside' | 'header' | 'body' = 'outside';
  private antenna: Draft | undefined;

  constructor(private readonly findings: Findings) {}

  read(line: string, lineNumber: number): boolean {
    if (this.section === 'outside' && (line.length < 73 || !FIRST_LINE.test(line))) return false;
    const label = labelOf(line);
    if (label === 'ANTEX VERSION / SYST') {
      this.section = 'header';
      this.findings.found('ANTEX');
      this.findings.advice ??= 'The file holds no antenna of a GPS satellite.';
    } else if (label === 'START OF ANTENNA') {
      this.end();
      this.section = 'body';
      this.antenna = { lineNumber, offsets: new Map() };
    } else if (this.antenna) {
      this.readField(this.antenna, label, line.slice(0, 60).trim().toUpperCase());
    } else if (label === 'END OF HEADER' && this.section === 'header') {
      this.section = 'body';
    } else {
      return this.section === 'header';
    }
    return true;
  }

  end(): void {
    if (this.antenna) this.findings.problem('the antenna has no END OF ANTENNA', this.antenna.lineNumber);
    this.antenna = undefined;
  }

  private readField(antenna: Draft, label: string, content: string): void {
    if (label === 'TYPE / SERIAL NO') {
      const match = GPS_SATELLITE.exec(content);
      if (match) antenna.satellite = { block: match[1], prn: Number(match[2]), svn: Number(match[3]) };
    } else if (label === 'VALID FROM') antenna.from = calendarTime(content);
    else if (label === 'VALID UNTIL') antenna.to = calendarTime(content) ?? NaN;
    else if (label === 'SINEX CODE') antenna.model = content;
    else if (label === 'START OF FREQUENCY') antenna.frequency = content.replace(' ', '0');
    else if (label === 'END OF FREQUENCY') antenna.frequency = undefined;
    else if (label === 'END OF ANTENNA') this.close(antenna);
    else if (label === 'NORTH / EAST / UP' && (antenna.frequency === 'G01' || antenna.frequency === 'G02')) {
      antenna.offsets.set(antenna.frequency, Number(content.split(/\s+/)[2]) / 1000);
    }
  }

  private close({ satellite, model, from, to, offsets, lineNumber }: Draft): void {
    this.antenna = undefined;
    if (!satellite || !isPrn(satellite.prn))
      return this.findings.skip('antennas of receivers and other constellations');
    const [l1, l2] = [offsets.get('G01') ?? NaN, offsets.get('G02') ?? NaN];
    if (from === undefined || Number.isNaN(to) || ![l1, l2].every((each) => Math.abs(each) < MAX_OFFSET_METRES)) {
      const name = satelliteName(satellite.prn);
      return this.findings.problem(`the antenna of ${name} lacks its dates, or its offset on L1 or L2`, lineNumber);
    }
    const { station } = this.findings.options;
    this.findings.emitRanging({ type: 'antenna', station, ...satellite, model, from, to, offsets: [l1, l2] });
  }
}
