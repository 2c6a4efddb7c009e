import { geodeticToEcef, isPrn, towOf, weekOf } from '#gps';
import type { Station } from '../dating/station.js';
import type { Findings } from '../model/findings.js';
import type { LineReader, TextFormat } from '../framing/plugins.js';
import { PhonePacking } from './phone-packing.js';
import { isWeekAndTow } from './stamp.js';
import {
  bigEndianWords,
  cnavFrame,
  FRAME_WORDS,
  littleEndianWords,
  NEVER_RECEIVED,
  OTHER_CONSTELLATIONS,
  OTHER_SIGNALS,
} from './words.js';

const RECORD = /^\s*"?(nav|raw|fix|status|agc|nmea|orientationdeg|(?:uncal)?(?:accel|gyro|mag))"?\s*[,;\t]/i;
const SEPARATOR = /[,;\t]/;

/** GnssNavigationMessage types: the constellation is the high byte. */
const [GPS_L1CA, GPS_L2_CNAV, GPS_L5_CNAV] = [0x0101, 0x0102, 0x0103];
const DATA_COLUMN = 6;
/** Some chips put this in place of a word that they missed, and still report that parity passed. */
const FILLER = 0xcbadc0de | 0;

/** Google's GnssLogger app. */
export const android: TextFormat = (findings, stations) => new AndroidReader(findings, stations.own);

class AndroidReader implements LineReader {
  private recognised = false;
  private readonly packing = new PhonePacking();

  constructor(
    private readonly findings: Findings,
    private readonly station: Station,
  ) {}

  read(line: string, lineNumber: number): boolean {
    const record = RECORD.exec(line)?.[1].toLowerCase();
    if (record === undefined) return false;
    const columns = line.replaceAll('"', '').split(SEPARATOR);
    if (!this.recognised) {
      if (columns.length < 8 || !['nav', 'raw', 'fix'].includes(record) || !/\d/.test(columns[2])) return false;
      this.recognised = true;
      this.findings.found('Android GnssLogger');
      this.findings.advice = 'Switch on "Navigation Messages" in GnssLogger; not every phone provides them.';
    }
    if (record === 'nav') this.navigationMessage(columns, lineNumber);
    else if (record === 'raw') this.measurement(columns);
    else if (record === 'fix') this.fix(columns);
    else this.findings.skip('other GnssLogger records');
    return true;
  }

  private navigationMessage(columns: string[], lineNumber: number): void {
    this.findings.advice =
      'The log holds navigation messages, but no whole one of GPS L1 C/A, L2C or L5. ' +
      'Record for some minutes under open sky; some phones provide only those of other systems.';
    const [prn, type] = [numberIn(columns[1]), numberIn(columns[2])];
    if (Number.isNaN(prn + type)) return this.findings.problem('the Nav line has no satellite and type', lineNumber);
    if (type >> 8 !== GPS_L1CA >> 8 || !isPrn(prn)) return this.findings.skip(OTHER_CONSTELLATIONS);
    if (type < GPS_L1CA || type > GPS_L5_CNAV) return this.findings.skip(OTHER_SIGNALS);
    const length = type === GPS_L1CA ? 40 : 38;
    const bytes = columns.slice(DATA_COLUMN, DATA_COLUMN + length).map(numberIn);
    if (bytes.length < length || !bytes.every((byte) => Number.isInteger(byte) && byte >= -128 && byte <= 255)) {
      return this.findings.problem(`a Nav line of type ${type} needs ${length} bytes in decimal`, lineNumber);
    }
    const data = new Uint8Array(4 * FRAME_WORDS);
    data.set(bytes);
    if (bigEndianWords(data, 0).includes(FILLER) || littleEndianWords(data, 0).includes(FILLER)) {
      return this.findings.skip(NEVER_RECEIVED);
    }
    const signal = type === GPS_L2_CNAV ? 'L2C' : 'L5';
    this.station.frame(prn, type === GPS_L1CA ? this.packing.frame(data) : cnavFrame(signal, bigEndianWords(data, 0)));
  }

  /** GPS time is TimeNanos less FullBiasNanos, which is empty until the phone knows it. */
  private measurement(columns: string[]): void {
    const time = (numberIn(columns[2]) - numberIn(columns[5])) / 1e9;
    if (weekOf(time) > 0 && isWeekAndTow(weekOf(time), towOf(time))) this.station.clock(time);
  }

  private fix(columns: string[]): void {
    // Fixes from the network can be kilometres out.
    if (columns[1]?.trim().toLowerCase() !== 'gps') return;
    const [latitude, longitude, height] = [2, 3, 4].map((column) => numberIn(columns[column]));
    this.station.fix(geodeticToEcef({ latitude, longitude, height: height || 0 }));
  }
}

function numberIn(column: string | undefined): number {
  return column?.trim() ? Number(column) : NaN;
}
