import { DAY_SECONDS, formatUtc, fromUnixMs, type GpsTime, parsePrn, satelliteName } from '#gps';
import { type Notice, OUTAGE_FILE_SUBJECT, stateAfter } from '#health';
import type { LineReader, TextFormat } from '../framing/plugins.js';
import type { Findings } from '../model/findings.js';
import { LAST_YEAR } from './era.js';
import { isWholeIn } from './fortran.js';
import { noticeNumber } from './nanu-fields.js';

const START_OF_FILE = /<(?:!DOCTYPE\s+)?GPSISFILE\b|<(?:HISTORICAL|CURRENT|PREDICTED)\s[^>]*\bSVID\b/i;
const XML_DECLARATION = /^\s*<\?xml[^>]*>\s*$/i;
const ENTRY = /^<(HISTORICAL|CURRENT|PREDICTED)\b/i;
const ATTRIBUTE = /\b(\w{1,32})\s{0,9}=\s{0,9}(?:"([^"]*)"|'([^']*)')/g;
const MAX_TAG_LENGTH = 16_384;
/** The longest real ones, from a launch until the vehicle is usable, last some fourteen months. */
const LONGEST_OUTAGE_SECONDS = 2 * 365 * DAY_SECONDS;

type Attributes = ReadonlyMap<string, string>;

/** The Satellite Outage File: flat XML with one element for each outage, which names the latest NANU about it. */
export const outageFile: TextFormat = (findings) => new OutageFileReader(findings);

class OutageFileReader implements LineReader {
  private inside = false;
  /** A tag or comment that has begun, and the line on which it did. */
  private open = { text: '', lineNumber: 0 };

  constructor(private readonly findings: Findings) {}

  read(line: string, lineNumber: number): boolean {
    if (!this.inside && !START_OF_FILE.test(line)) return XML_DECLARATION.test(line);
    if (this.open.text === '' && !line.includes('<')) return /^\s*(\]>)?\s*$/.test(line);
    if (!this.inside) this.findings.found('Satellite Outage File');
    this.findings.advice ??= 'The file lists no outage that could be read.';
    this.inside = true;
    for (const piece of line.split(/(?<=>)|(?=<)/)) this.take(piece, lineNumber);
    return true;
  }

  end(): void {
    if (ENTRY.test(this.open.text)) this.findings.problem('the entry is cut short', this.open.lineNumber);
    this.open = { text: '', lineNumber: 0 };
  }

  private take(piece: string, lineNumber: number): void {
    if (this.open.text.startsWith('<!--')) {
      if (piece.endsWith('-->')) this.end();
      return;
    }
    if (piece.startsWith('<') || this.open.text.length > MAX_TAG_LENGTH) this.end();
    if (piece.startsWith('<')) this.open = { text: piece, lineNumber };
    else if (this.open.text !== '') this.open.text += ` ${piece}`;
    const { text } = this.open;
    if (!text.endsWith(text.startsWith('<!--') ? '-->' : '>')) return;
    this.open.text = '';
    if (/^<\/GPSISFILE/i.test(text)) this.inside = false;
    if (!ENTRY.test(text)) return;
    const notice = noticeOf(text.toUpperCase());
    if (typeof notice === 'string') this.findings.problem(notice, this.open.lineNumber);
    else this.findings.emit({ type: 'notice', station: this.findings.options.station, notice });
  }
}

/** The notice, or why there is none. */
function noticeOf(tag: string): Notice | string {
  const attributes = new Map([...tag.matchAll(ATTRIBUTE)].map(([, name, a, b]) => [name, (a ?? b).trim()]));
  const number = noticeNumber(attributes.get('REFERENCE'));
  if (number === undefined) return 'the entry has no REFERENCE of the form YYYYNNN';
  const [kind, prn] = [attributes.get('TYPE') ?? '', parsePrn(attributes.get('SVID') ?? '')];
  const [start, stop] = [timeOf(attributes, 'START'), timeOf(attributes, 'END')];
  const fault = (cause: string): string => `entry ${number} ${cause}`;
  if (stateAfter({ kind }) === 'information') return fault('has no TYPE of outage');
  if (prn === undefined) return fault('has no readable SVID');
  if (start === undefined) return fault('has no readable start');
  if (stop === undefined && (attributes.get('END_YEAR') || stateAfter({ kind }) === 'ended')) {
    return fault('has no readable end');
  }
  if (stop !== undefined && stop < start) return fault('ends before it starts');
  const window = `from ${formatUtc(start)} ${stop === undefined ? 'until further notice' : `to ${formatUtc(stop)}`}`;
  if (stop !== undefined && stop - start > LONGEST_OUTAGE_SECONDS) {
    return fault(`runs ${window}: no outage lasts over two years, so it is left out`);
  }
  const svn = Number(attributes.get('SVN'));
  return {
    ...{ number, kind, prn, start, subject: OUTAGE_FILE_SUBJECT },
    ...(isWholeIn(svn, 1, 999) && { svn }),
    ...(stop !== undefined && { stop }),
    text: `${kind} for ${satelliteName(prn)} ${window}, as the Satellite Outage File lists it.`,
  };
}

/** Times are UTC, as in the NANUs. */
function timeOf(attributes: Attributes, prefix: string): GpsTime | undefined {
  const [year, day, hour, minute, second] = ['YEAR', 'DOY', 'HR', 'MIN', 'SEC'].map((part) =>
    Number(attributes.get(`${prefix}_${part}`) || NaN),
  );
  const isDay = isWholeIn(year, 1981, LAST_YEAR) && isWholeIn(day, 1, year % 4 === 0 ? 366 : 365);
  const isClock = isWholeIn(hour, 0, 24) && isWholeIn(minute, 0, 59) && isWholeIn(second, 0, 60);
  return isDay && isClock ? fromUnixMs(Date.UTC(year, 0, day, hour, minute, second)) : undefined;
}
