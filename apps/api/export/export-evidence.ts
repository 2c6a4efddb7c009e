import { Readable } from 'node:stream';
import { type IQueryHandler, Query, QueryHandler } from '@nestjs/cqrs';
import { DataSource } from 'typeorm';
import { exportedLine, RinexWriter } from '#formats';
import { formatUtc, fromUnixMs } from '#gps';
import { blockKey, CONFIGURATION_SECONDS, isImpossible, noticeMeets, type Period, stationNumbers } from '#health';
import {
  Catalogue,
  hasDroppedEpochs,
  hasRecordsWithoutClock,
  judgeBlocks,
  readHead,
  readTwins,
  StationDirectory,
  storableTime,
  streamAlmanacs,
  streamEpochs,
  streamFrames,
  streamModels,
  streamPositions,
  streamRecords,
} from '#store';

export const EXPORT_FORMATS = ['lines', 'rinex'] as const;

export interface Export {
  readonly body: Readable;
  /** What the reader would expect to find in it, and will not. */
  readonly warnings: readonly string[];
}

export class ExportEvidence extends Query<Export> {
  constructor(
    readonly period: Period,
    readonly format: (typeof EXPORT_FORMATS)[number],
  ) {
    super();
  }
}

const CHUNK_LENGTH = 1 << 16;

@QueryHandler(ExportEvidence)
export class ExportEvidenceHandler implements IQueryHandler<ExportEvidence> {
  constructor(
    private readonly database: DataSource,
    private readonly catalogue: Catalogue,
    private readonly stations: StationDirectory,
  ) {}

  async execute({ period: asked, format }: ExportEvidence): Promise<Export> {
    const period = { from: storableTime(Math.ceil(asked.from)), to: storableTime(Math.ceil(asked.to)) };
    const { prunedBefore } = await readHead(this.database);
    const warnings = [];
    if (prunedBefore > Math.max(0, period.from)) {
      warnings.push(`Retention has dropped the frames before ${formatUtc(prunedBefore)}.`);
    }
    if (format === 'lines' && (await hasDroppedEpochs(this.database, period))) {
      warnings.push('Retention has dropped pseudoranges of this period.');
    }
    if (format === 'rinex' && (await hasRecordsWithoutClock(this.database, period))) {
      warnings.push('Records that were stored without their clock terms are left out. Import their files again.');
    }
    const texts = format === 'rinex' ? this.rinex(period) : this.lines(period, asked);
    return { body: Readable.from(texts, { objectMode: false }), warnings };
  }

  private async *lines(period: Period, asked: Period): AsyncGenerator<string> {
    const { database } = this;
    yield (await readTwins(database)).map(exportedLine).join('');
    const { chains } = await this.catalogue.read(database);
    const notices = chains.filter((chain) => noticeMeets(chain, asked)).flatMap((chain) => chain.notices);
    for (const notice of notices) yield exportedLine({ type: 'notice', station: '', notice });
    // An almanac's configuration codes hold for some days.
    for await (const almanacs of streamAlmanacs(database, { ...period, from: period.from - CONFIGURATION_SECONDS })) {
      for (const almanac of almanacs) yield exportedLine({ ...almanac, station: '' });
    }
    for await (const positions of streamPositions(database, period)) yield positions.map(exportedLine).join('');
    for await (const records of streamRecords(database, period)) {
      yield records.map(({ record }) => exportedLine(record)).join('');
    }
    yield* this.frameLines(period);
    // Pseudoranges come last, so that an import judges each once, with its data sets.
    for await (const models of streamModels(database, period)) yield models.map(exportedLine).join('');
    for await (const epochs of streamEpochs(database, period)) yield epochs.map(exportedLine).join('');
  }

  private async *frameLines(period: Period): AsyncGenerator<string> {
    for await (const blocks of streamFrames(this.database, period)) {
      const frames = blocks.flatMap(({ prn, copies }) => copies.map((copy) => ({ prn, copy })));
      const everyStation = frames.reduce((all, { copy }) => all | copy.stations, 0n);
      const nameOf = await this.stations.namer(this.database, everyStation);
      let text = '';
      for (const { prn, copy } of frames.sort((a, b) => a.copy.time - b.copy.time)) {
        for (const number of stationNumbers(copy.stations)) {
          text += exportedLine({ type: 'frame', station: nameOf(number), prn, ...copy });
        }
        if (text.length < CHUNK_LENGTH) continue;
        yield text;
        text = '';
      }
      yield text;
    }
  }

  private async *rinex(period: Period): AsyncGenerator<string> {
    const writer = new RinexWriter();
    yield writer.header(fromUnixMs(Date.now()));
    for await (const records of streamRecords(this.database, period)) {
      yield records
        .map(({ record, misfiled }) => (misfiled || isImpossible(record) ? '' : writer.record(record)))
        .join('');
    }
    for await (const blocks of streamFrames(this.database, period, 'L1CA')) {
      const byKey = new Map(blocks.map(({ prn, signal, start, copies }) => [blockKey(prn, signal, start), copies]));
      const texts = (await judgeBlocks(this.database, byKey)).flatMap((copies, index) =>
        copies.map(({ outcome, bits, time }) =>
          outcome === 'accepted' ? writer.subframe(blocks[index].prn, bits, time) : '',
        ),
      );
      yield texts.join('');
    }
  }
}
