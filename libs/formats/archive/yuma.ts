import { type GpsTime, orbitFromBroadcast } from '#gps';
import type { Findings } from '../model/findings.js';
import type { LineReader, TextFormat } from '../framing/plugins.js';
import { applicability, checkedEntry, type Entry, isApplicability } from './almanac.js';
import { numbersIn } from './fortran.js';

const BANNER = /^\*+\s*week\s+\d+\s+almanac/;

/** How each label begins. The rest of it varies between publishers. */
const LABELS = {
  prn: 'id',
  health: 'health',
  e: 'eccentricity',
  toa: 'time of app',
  i0: 'orbital incl',
  omegaDot: 'rate of right',
  sqrtA: 'sqrt',
  omega0: 'right asc',
  omega: 'argument of',
  m0: 'mean anom',
  af0: 'af0',
  af1: 'af1',
  week: 'week',
} as const;
type Term = keyof typeof LABELS;
const TERMS = Object.keys(LABELS) as Term[];

export const yuma: TextFormat = (findings) => new YumaReader(findings);

class YumaReader implements LineReader {
  private values: Partial<Record<Term, number>> | undefined;
  private firstLine = 0;
  private readonly entries = new Map<number, { entry: Entry; time: GpsTime }>();

  constructor(private readonly findings: Findings) {}

  read(line: string, lineNumber: number): boolean {
    const text = line.trim().toLowerCase();
    const isBanner = BANNER.test(text);
    if (isBanner || (/^id\s*:\s*\d{1,3}$/.test(text) && (!this.values || 'prn' in this.values))) {
      this.closeEntry();
      this.values = {};
      this.firstLine = lineNumber;
    }
    if (!this.values) return false;
    const colon = text.indexOf(':');
    const term = colon > 0 ? TERMS.find((name) => text.startsWith(LABELS[name])) : undefined;
    if (isBanner || term === 'e') this.findings.found('YUMA almanac');
    if (term === undefined) return isBanner;
    const numbers = numbersIn(text.slice(colon + 1));
    this.values[term] = numbers.length === 1 ? numbers[0] : NaN;
    if (term === 'week') this.closeEntry();
    return true;
  }

  end(): void {
    this.closeEntry();
    this.closeAlmanac();
  }

  private closeEntry(): void {
    const { values, findings, firstLine } = this;
    if (!values) return;
    this.values = undefined;
    const missing = TERMS.find((term) => !Number.isFinite(values[term]));
    if (missing) return findings.problem(`the YUMA entry has no number for "${LABELS[missing]}…"`, firstLine);
    const { prn, health, week, toa, sqrtA, e, i0, omegaDot, omega0, omega, m0 } = values as Record<Term, number>;
    if (!isApplicability(week, toa)) return findings.problem(`there is no week ${week}, second ${toa}`, firstLine);
    // YUMA gives radians, where the broadcast has semicircles.
    const orbit = { ...orbitFromBroadcast({ toe: toa, a: sqrtA ** 2, e }, toa), i0, omegaDot, omega0, omega, m0 };
    const entry = checkedEntry({ prn, healthWord: health, orbit }, findings, firstLine);
    if (!entry) return;
    if (this.entries.has(prn)) this.closeAlmanac();
    const time = applicability(week, toa, findings);
    this.entries.set(prn, { entry: entry.orbit ? { ...entry, orbit: { ...orbit, toe: time } } : entry, time });
  }

  /** One entry may be older than the rest, or damaged, so the almanac takes the middle time. */
  private closeAlmanac(): void {
    const dated = [...this.entries.values()];
    this.entries.clear();
    if (dated.length === 0) return;
    const { time } = dated.toSorted((a, b) => a.time - b.time)[dated.length >> 1];
    const entries = dated.map(({ entry }) => entry);
    this.findings.emit({ type: 'almanac', station: this.findings.options.station, format: 'YUMA', time, entries });
  }
}
