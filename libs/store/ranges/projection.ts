import { DAY_SECONDS, EVERY_PRN, HOUR_SECONDS } from '#gps';
import { BLOCK_SECONDS, blockStart, type Period, setsInForce, splitPeriod, unitePeriods } from '#health';
import { setsOfArchive, SetsInForce, type SiteOf } from '#ranging';
import { together } from '../database/sql.js';
import type { PositionReport } from '../log/batch.js';
import { readRecords } from '../tables/records.js';
import type { Revision } from '../tables/revision.js';
import { Agenda } from './agenda.js';
import { updateAlarms, withDropouts } from './alarms.js';
import { postpone, takeFromBacklog } from './backlog.js';
import { FoldTable } from './folds.js';
import { vote } from './history.js';
import { readMeasuring } from './inputs.js';
import { appendEpochs, appendModels, appendProducts, type RangeBatch } from './log.js';
import { refold } from './refold.js';
import { dropEpochs, isSealed } from './retention.js';
import type { SatellitePeriod } from '../tables/satellite-periods.js';
import { replaceSets, setsInFrames } from './sets.js';
import { updateDropouts } from './dropouts.js';

/** The part of the projection that keeps ranging history. It works within the projector's transactions. */
export class RangeProjection {
  private readonly folds = new FoldTable();
  private readonly agendas = new WeakMap<Revision, Agenda>();

  /** Adds to the log, after the new `positions` have been. Returns how many epochs retention has shut out. */
  async append(revision: Revision, batch: RangeBatch, positions: readonly PositionReport[]): Promise<number> {
    const agenda = this.agendaOf(revision);
    await agenda.markPositions(revision.sql, positions);
    await agenda.markModels(revision.sql, await appendModels(revision, batch.models));
    await appendProducts(revision, batch);
    const { added, expired } = await appendEpochs(revision, batch.epochs);
    for (const { station, time } of added) agenda.markStation(blockStart(time), station, time);
    return expired;
  }

  /**
   * Judges all that has changed. Call it while `revision.stale` still shows
   * where the health rules have new evidence, since that is where data sets may have come or gone.
   */
  async settle(revision: Revision): Promise<void> {
    const scopes = [...revision.stale].flatMap(([prn, periods]) =>
      unitePeriods(periods).map((each) => ({ ...each, prn })),
    );
    const [reheard] = await together(
      revision.sql,
      () => withDropouts(revision.sql, scopes),
      () => this.updateSets(revision, scopes),
    );
    await postpone(revision.sql, this.agendaOf(revision));
    await this.judge(revision, reheard);
  }

  /** Has the next `settle` judge some of the backlog. Answers whether there is any. */
  resume(revision: Revision): Promise<boolean> {
    return takeFromBacklog(revision.sql, this.agendaOf(revision));
  }

  /** Answers whether more may be left. */
  async prune({ sql }: Revision, writtenBefore: Date): Promise<boolean> {
    await this.folds.begin(sql);
    this.folds.forget();
    return dropEpochs(sql, writtenBefore);
  }

  async rebuildSets(revision: Revision, period: Period): Promise<void> {
    await this.updateSets(
      revision,
      EVERY_PRN.map((prn) => ({ ...period, prn })),
    );
    await this.judge(revision);
  }

  async rebuildRanges(revision: Revision, period: Period): Promise<void> {
    const [agenda, { sql }] = [this.agendaOf(revision), revision];
    for (const { from: block } of splitPeriod(period, BLOCK_SECONDS)) {
      // Retention has taken the snapshots that the block after a sealed one started from.
      if ((await isSealed(sql, block)) || (await isSealed(sql, block - BLOCK_SECONDS))) continue;
      Object.assign(agenda.at(block), { mustVote: true, moved: 'all' });
      for (const station of await readMeasuring(sql, block)) agenda.markStation(block, station, -Infinity);
    }
    await this.judge(revision);
  }

  private agendaOf(revision: Revision): Agenda {
    const agenda = this.agendas.get(revision) ?? new Agenda();
    this.agendas.set(revision, agenda);
    return agenda;
  }

  private async updateSets(revision: Revision, scopes: readonly SatellitePeriod[]): Promise<void> {
    if (scopes.length === 0) return;
    const { sql, head, siteMap } = revision;
    // A set is read from the frames of its block and the one before. Where those are gone, it stays as it is.
    const framed = scopes
      .map(({ prn, from, to }) => ({
        prn,
        from: Math.max(from, head.prunedBefore + BLOCK_SECONDS),
        to: to + BLOCK_SECONDS,
      }))
      .filter(({ from, to }) => from < to);
    const [found, heard] = await together(
      sql,
      () => readRecords(sql, scopes, revision.recordsInHand),
      () => setsInFrames(revision, framed),
    );
    const archived = found.flatMap((records, index) => {
      const { prn, from, to } = scopes[index];
      const sets = setsInForce(records, 'L1CA', { profile: head.profile, siteMap }).flatMap(setsOfArchive);
      return new SetsInForce(sets).of(prn).filter((set) => set.from >= from && set.from < to);
    });
    const changes = [
      await replaceSets(revision, 'frames', framed, heard),
      await replaceSets(revision, 'records', scopes, archived),
    ].filter((periods) => periods !== undefined);
    if (changes.length === 0) return;
    await this.folds.begin(sql);
    this.folds.forgetSets();
    await this.agendaOf(revision).markSets(sql, changes.flat());
  }

  /** `reheard` is where frames have changed during a dropout. */
  private async judge(revision: Revision, reheard: readonly SatellitePeriod[] = []): Promise<void> {
    const [agenda, { sql, siteMap }] = [this.agendaOf(revision), revision];
    const siteOf: SiteOf = (station, time) => siteMap.at(time).siteOf(station);
    const unsettled = [...reheard];
    if (!agenda.isEmpty) await this.folds.begin(sql);
    for (const [block, task] of agenda.drain()) {
      const changed = await refold(sql, this.folds, agenda, block, task);
      if (!changed && (!task.mustVote || (await isSealed(sql, block)))) continue;
      const voted = await vote(revision, this.folds, block, siteOf);
      const dropouts = await updateDropouts(sql, this.folds, block, siteOf);
      unsettled.push(...dropouts);
      // A measurement counts into the next block.
      if (changed || voted.sways || dropouts.length > 0) agenda.at(block + BLOCK_SECONDS).mustVote = true;
      revision.changed ||= changed || voted.changed;
    }
    await updateAlarms(revision, unsettled);
  }
}

/** For `rebuild`, after the records have been checked. `periods` selects where there is anything to make or remove. */
export const RANGING_STAGES = [
  {
    name: 'data sets',
    seconds: 7 * DAY_SECONDS,
    periods: `SELECT greatest(0, time - ${DAY_SECONDS}), time + 1 FROM record UNION SELECT starts, starts + 1 FROM broadcast_set
      UNION SELECT time, time + 1 FROM claim WHERE kind = 'data_set'`,
    run: (revision: Revision, period: Period) => new RangeProjection().rebuildSets(revision, period),
  },
  {
    name: 'ranges',
    seconds: HOUR_SECONDS,
    periods: `SELECT starts, starts + ${2 * BLOCK_SECONDS} FROM range_block WHERE NOT sealed`,
    run: (revision: Revision, period: Period) => new RangeProjection().rebuildRanges(revision, period),
  },
  {
    name: 'dropouts',
    seconds: DAY_SECONDS,
    periods:
      'SELECT starts, starts + 1 FROM range_silence UNION SELECT since, since + 1 FROM untrackable WHERE by_ranges',
    run: (revision: Revision, period: Period) =>
      updateAlarms(
        revision,
        EVERY_PRN.map((prn) => ({ ...period, prn })),
      ),
  },
];
