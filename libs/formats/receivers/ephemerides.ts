import { isPrn, lnavHeader, satelliteName, subframe1, subframe2, subframe3, WEEK_SECONDS } from '#gps';
import { type DecodedSet, DecodedSets } from '../archive/decoded-sets.js';
import type { Findings } from '../model/findings.js';
import { FRAME_WORDS, IMPOSSIBLE_FIELDS } from './words.js';

/** With the issues of data of subframes 2 and 3, which tell whether all three belong together. */
export interface ReceiverSet extends DecodedSet {
  readonly iode2: number;
  readonly iode3: number;
}

/** The ephemerides that a receiver has decoded itself. They become records, since they show nothing of single frames. */
export class Ephemerides {
  private readonly sets: DecodedSets;

  constructor(private readonly findings: Findings) {
    this.sets = new DecodedSets(findings, "repeats of a receiver's ephemeris");
  }

  add(set: ReceiverSet): void {
    if (!isPrn(set.prn)) return this.findings.skip(IMPOSSIBLE_FIELDS);
    if (set.iode2 !== set.iodc % 256 || set.iode3 !== set.iode2) {
      return this.findings.skip('ephemerides whose subframes are of different issues');
    }
    if (fitsSubframes(set) && this.sets.add({ ...set, weekIsOfToe: true })) return;
    this.findings.problem(`the ephemeris of ${satelliteName(set.prn)} holds values that no GPS satellite sends`);
  }
}

/** Subframes 1 to 3 without parity. `dataOf` gives a word's 24 bits, and counts subframes and words from 0. */
export function setOfSubframes(prn: number, dataOf: (subframe: number, word: number) => number): ReceiverSet {
  const subframes = [0, 1, 2].map((subframe) =>
    Array.from({ length: FRAME_WORDS }, (_, word) => (dataOf(subframe, word) & 0xffffff) << 6),
  );
  const [first, second, third] = [
    subframe1.read(subframes[0]),
    subframe2.read(subframes[1]),
    subframe3.read(subframes[2]),
  ];
  const headers = subframes.map((subframe) => lnavHeader.read(subframe));
  const hasHeaders = headers.every(({ subframe }, index) => subframe === index + 1);
  return {
    ...{ ...first, ...second, ...third },
    ...{ prn, week: first.weekNumber, fitFlag: Number(second.fitInterval), iode2: second.iode, iode3: third.iode },
    ...(hasHeaders && { sentAt: headers[0].tow, alert: headers.some(({ alert }) => alert) }),
  };
}

function fitsSubframes({ week, health, uraIndex, iodc, toc, toe, af0, af1, af2, tgd }: DecodedSet): boolean {
  const isBelow = (value: number, limit: number): boolean => Number.isInteger(value) && value >= 0 && value < limit;
  return (
    isBelow(week, 8192) &&
    isBelow(health, 64) &&
    isBelow(uraIndex, 16) &&
    isBelow(iodc, 1024) &&
    [toc, toe].every((time) => isBelow(time, WEEK_SECONDS)) &&
    [af0, af1, af2, tgd].every((term) => Math.abs(term) < 1)
  );
}
