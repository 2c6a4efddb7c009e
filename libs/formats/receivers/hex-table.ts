import { type Frame, gpsTime, type GpsTime, isPrn } from '#gps';
import type { TextFormat } from '../framing/plugins.js';
import { bytesFromHex } from './hex.js';
import { L1C_SYMBOL_BYTES, l1cFrame } from './l1c-symbols.js';
import { isWeekAndTow } from './stamp.js';
import { bigEndianWord, bigEndianWords, cnavFrame, lnavFrame, OTHER_CONSTELLATIONS, OTHER_SIGNALS } from './words.js';

/** week, tow, prn, type, len, hex. */
const ROW = /^\s*(\d{3,4})\s+(\d+(?:\.\d*)?)\s+(\d+)\s+(\d+)\s+(\d+)\s+([0-9a-f]{16,})\s*$/i;
const ROW_START = /^\s*\d{3,4}\s+\d+(?:\.\d*)?\s+\d+\s+\d+(?:\s+\d+(?:\s+[0-9a-z]\S*)?)?\s*$/i;
/** Spreadsheets add quotes, other separators, and a fraction to whole numbers. */
const SPREADSHEET_MARKS = /[,;"]|\.0+\b/g;

const [FIRST_QZSS_PRN, LAST_QZSS_PRN] = [193, 210];
/** GLONASS and the other systems number their signals from here. */
const FIRST_FOREIGN_TYPE = 6;
/** Frames are written in whole words. */
const PADDING_BYTES = 3;

interface Packing {
  readonly bytes: number;
  frame(bytes: number[], stamp: GpsTime): Frame;
}

/** By Septentrio's signal number. */
const PACKINGS = new Map<number, Packing>([
  [0, { bytes: 40, frame: (bytes) => lnavFrame(bigEndianWords(bytes, 0)) }],
  [3, { bytes: 38, frame: (bytes) => cnavFrame('L2C', bigEndianWords(bytes, 0)) }],
  [4, { bytes: 38, frame: (bytes) => cnavFrame('L5', bigEndianWords(bytes, 0)) }],
  [5, { bytes: L1C_SYMBOL_BYTES, frame: (bytes, stamp) => l1cFrame((at) => bigEndianWord(bytes, 4 * at), stamp) }],
]);

/**
 * Galileo's tables number their satellites and signals from 0 as well, and differ only in the length of a frame. A GPS
 * row that was cut does not hold the length that it states.
 */
function isForeignLength(stated: number, held: number): boolean {
  const fitsGps = [...PACKINGS.values()].some(({ bytes }) => Math.abs(held - bytes) <= PADDING_BYTES);
  return !fitsGps && held >= stated && held - stated <= PADDING_BYTES;
}

/** The tables that cssrlib writes, also after a spreadsheet has changed their separators. */
export const hexTable: TextFormat = (findings, stations) => {
  let recognised = false;

  function readRow([, week, tow, prnText, type, length, hex]: RegExpExecArray, lineNumber: number): void {
    const prn = Number(prnText);
    if (prn >= FIRST_QZSS_PRN && prn <= LAST_QZSS_PRN) {
      findings.advice = 'These are QZSS frames, and only GPS is judged.';
      return findings.skip('QZSS frames');
    }
    if (!isPrn(prn) || Number(type) >= FIRST_FOREIGN_TYPE || isForeignLength(Number(length), hex.length / 2)) {
      findings.advice ??=
        'These frames are of another system, such as Galileo, BeiDou or SBAS, and only GPS is judged.';
      return findings.skip(OTHER_CONSTELLATIONS);
    }
    const packing = PACKINGS.get(Number(type));
    if (!packing) return findings.skip(OTHER_SIGNALS);
    if (!isWeekAndTow(Number(week), Number(tow)))
      return findings.problem('there is no such week and second', lineNumber);
    const bytes = bytesFromHex(hex);
    if (!bytes || bytes.length < packing.bytes) {
      return findings.problem(`type ${type} needs ${packing.bytes} whole bytes of hex`, lineNumber);
    }
    const stamp = gpsTime(Number(week), Number(tow));
    stations.own.stampedFrame(prn, packing.frame(bytes, stamp), stamp);
  }

  return {
    read(line, lineNumber) {
      const row = ROW.exec(line) ?? ROW.exec(line.replace(SPREADSHEET_MARKS, ' '));
      if (row) {
        if (!recognised) findings.found('hex table');
        recognised = true;
        readRow(row, lineNumber);
        return true;
      }
      if (!recognised || !ROW_START.test(line)) return false;
      findings.problem('the row is not "week tow prn type len hex"', lineNumber);
      return true;
    },
  };
};
