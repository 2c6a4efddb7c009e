import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import type { FrameCopy, FramePage } from '#contract';
import { bitsToHex, decodeFrame, formatUtc, FRAME_BITS, type Signal, SIGNALS, towOf, weekOf } from '#gps';
import { blockStart, type JudgedCopy, NO_STATIONS, type Period, type StationNamer, stationNumbers } from '#health';
import { inSnapshot, readJudgedBlocks, readNextBlockStarts, type Sql, StationDirectory, storableTime } from '#store';
import { pageMark } from '../parameters.js';

const BLOCKS_AT_ONCE = 8;

export interface FrameFilter extends Period {
  readonly prn: number;
  readonly signal?: Signal;
  readonly limit: number;
  /** The place of the last frame of the page before. */
  readonly after?: readonly number[];
}

interface PlacedCopy {
  readonly copy: JudgedCopy;
  /** Its time, its signal's place in SIGNALS, and its place among the copies of that slot. */
  readonly place: readonly number[];
}

export class GetFrames extends Query<FramePage> {
  constructor(readonly filter: FrameFilter) {
    super();
  }
}

@QueryHandler(GetFrames)
export class GetFramesHandler implements IQueryHandler<GetFrames> {
  constructor(
    private readonly database: DataSource,
    private readonly stations: StationDirectory,
  ) {}

  execute({ filter }: GetFrames): Promise<FramePage> {
    return inSnapshot(this.database, async (sql) => {
      const found = await readPage(sql, filter);
      const page = found.slice(0, filter.limit);
      const involved = page.reduce((all, { copy }) => all | copy.stations, NO_STATIONS);
      const nameOf = await this.stations.namer(sql, involved);
      return {
        items: page.map((placed) => viewCopy(filter.prn, placed, nameOf)),
        next: found.length > page.length ? pageMark(...page[page.length - 1].place) : null,
      };
    });
  }
}

/** It reads past `limit` if there are more. */
async function readPage(sql: Sql, filter: FrameFilter): Promise<PlacedCopy[]> {
  const { prn, from, to, limit, after = [-1] } = filter;
  const signals = filter.signal ? [filter.signal] : SIGNALS;
  const isWanted = ({ copy, place }: PlacedCopy): boolean =>
    copy.time >= from && copy.time < to && comparePlaces(place, after) > 0;
  const page: PlacedCopy[] = [];
  for (let next = blockStart(storableTime(Math.max(from, after[0]))); page.length <= limit;) {
    const starts = await readNextBlockStarts(sql, prn, signals, { from: next, to }, BLOCKS_AT_ONCE);
    const blocks = await readJudgedBlocks(sql, prn, signals, starts);
    const placed = blocks.flatMap(placeCopies).filter(isWanted);
    for (const each of placed.sort((a, b) => comparePlaces(a.place, b.place))) page.push(each);
    if (starts.length < BLOCKS_AT_ONCE) break;
    next = starts[starts.length - 1] + 1;
  }
  return page;
}

function placeCopies(block: readonly JudgedCopy[]): PlacedCopy[] {
  let slotStart = 0;
  return block.map((copy, index) => {
    if (copy.time !== block[slotStart].time) slotStart = index;
    return { copy, place: [copy.time, SIGNALS.indexOf(copy.signal), index - slotStart] };
  });
}

function comparePlaces(a: readonly number[], b: readonly number[]): number {
  return a[0] - b[0] || a[1] - b[1] || a[2] - b[2];
}

function viewCopy(prn: number, { copy }: PlacedCopy, nameOf: StationNamer): FrameCopy {
  const { signal, time, bits, valid, outcome } = copy;
  return {
    ...{ prn, signal, time: formatUtc(time), week: weekOf(time), tow: towOf(time) },
    ...{ hex: bitsToHex(bits, FRAME_BITS[signal]), length: FRAME_BITS[signal], valid, outcome },
    ...(copy.isExcluded && { excluded: true }),
    stations: stationNumbers(copy.stations).map(nameOf).sort(),
    decoded: { ...decodeFrame(copy, time, prn) },
  };
}
