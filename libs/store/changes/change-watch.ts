import type { DataSource } from 'typeorm';
import type { Change } from '#contract';
import { EVERY_PRN, formatUtc } from '#gps';
import { MAX_RECORD_SECONDS, SUBJECTS, viewAdvisory, viewSubject } from '#health';
import { inRoutineSnapshot } from '../database/snapshot.js';
import type { Sql } from '../database/sql.js';
import { StationDirectory } from '../log/stations.js';
import type { Projector } from '../projection/projector.js';
import { readAdvisories } from '../queries/advisories.js';
import { Catalogue } from '../queries/catalogue.js';
import { readConstellationAt } from '../queries/constellation.js';
import { type AskedMoment, readMoment } from '../queries/moment.js';
import { LastBlocks } from '../queries/support.js';
import { type KeyedChange, readStandingChanges } from '../tables/changes.js';

/** Until the projector hands out the real one. */
const NO_CURSOR = '0';

/**
 * Feeds the changes of `usable` and of advisories. It asks the same queries about now as the API does, and publishes
 * what differs from what the feed last said, so the two cannot come to disagree.
 */
export class ChangeWatch {
  private readonly catalogue = new Catalogue();
  private readonly directory = new StationDirectory();
  private readonly shortcuts = { lastBlocks: new LastBlocks(), countsWitnesses: false };
  /** The revision at which nothing was healthy. Only a commit can make anything usable then. */
  private idleAt: string | undefined;

  constructor(
    private readonly database: DataSource,
    private readonly projector: Projector,
    private readonly now: () => number = Date.now,
  ) {}

  reviewUsability(): Promise<void> {
    return this.review((sql, moment) => this.usableChanges(sql, moment));
  }

  reviewAdvisories(): Promise<void> {
    return this.review((sql, moment) => this.advisoryChanges(sql, moment));
  }

  /** The reading needs no lock. If another instance has published meanwhile, it is done again. */
  private async review(find: (sql: Sql, moment: AskedMoment) => Promise<KeyedChange[]>): Promise<void> {
    for (let isDone = false; !isDone;) {
      const { changes, after } = await inRoutineSnapshot(this.database, async (sql) => {
        const moment = await readMoment(sql, { at: 'now', now: this.now() });
        return { changes: await find(sql, moment), after: moment.head.changeCursor };
      });
      isDone = changes.length === 0 || (await this.projector.publishChanges(changes, after));
    }
  }

  private async usableChanges(sql: Sql, moment: AskedMoment): Promise<KeyedChange[]> {
    if (moment.head.revision === this.idleAt && !moment.stalled) return [];
    const standing = await readStandingChanges(sql, 'usable');
    // While old files are imported every commit is news, but none of it is about now.
    if (standing.size === 0 && (moment.latest ?? -Infinity) + MAX_RECORD_SECONDS < moment.at) return [];
    const { satellites, at } = await readConstellationAt(sql, this.catalogue, moment, EVERY_PRN, this.shortcuts);
    const states = satellites.flatMap(({ prn, carriers, signals }) =>
      SUBJECTS.map((name) => {
        const subject = viewSubject(name);
        return {
          prn,
          subject,
          key: `${prn} ${name}`,
          ...('signal' in subject ? signals[subject.signal] : carriers[subject.carrier]),
        };
      }),
    );
    const isIdle = standing.size === 0 && !moment.stalled && states.every(({ status }) => status !== 'healthy');
    this.idleAt = isIdle ? moment.head.revision : undefined;
    return states
      .filter(({ key, usable }) => usable !== standing.has(key))
      .map(({ key, prn, subject, usable, unusableBecause, sites }) => ({
        ...{ key, stands: usable },
        body: { cursor: NO_CURSOR, kind: 'usable', prn, ...subject, at, usable, unusableBecause, sites },
      }));
  }

  private async advisoryChanges(sql: Sql, moment: AskedMoment): Promise<KeyedChange[]> {
    const advisories = (await readAdvisories(sql, EVERY_PRN, moment, this.directory)).map(viewAdvisory);
    const inForce = new Map(
      advisories.map((each) => [[each.prn, each.code, each.signal, each.carrier].join(' '), each]),
    );
    const standing = await readStandingChanges(sql, 'advisory');
    const change = (key: string, advisory: (typeof advisories)[number], stands: boolean): KeyedChange => {
      const body: Change = {
        cursor: NO_CURSOR,
        kind: 'advisory',
        prn: advisory.prn,
        at: formatUtc(moment.at),
        inForce: stands,
        advisory,
      };
      return { key, stands, body };
    };
    return [
      ...[...standing].filter(([key]) => !inForce.has(key)).map(([key, { advisory }]) => change(key, advisory, false)),
      ...[...inForce].filter(([key]) => !standing.has(key)).map(([key, advisory]) => change(key, advisory, true)),
    ];
  }
}
