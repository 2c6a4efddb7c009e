import { DAY_SECONDS, EVERY_PRN, HOUR_SECONDS } from '#gps';
import { BLOCK_SECONDS, CONFIGURATION_SECONDS, HELD_BLOCKS, type Period, type Profile, SUBJECTS } from '#health';
import { addFileClaims } from './claims.js';
import { voteOnConfigurations } from './configurations.js';
import { everySubject } from '../tables/intervals.js';
import { publishTransitions } from './feed.js';
import { replaceWindows } from './history.js';
import { HOUR_PARTS } from './hour-parts.js';
import { dropBacklog, readBacklog } from './rejudge.js';
import { rebuildSites } from './sites.js';
import { ALARM_REACH_SECONDS, watchDropouts } from './watch.js';
import { readAlmanacFiles } from '../log/documents.js';
import { markMisfiled } from '../log/records.js';
import type { StationDirectory } from '../log/stations.js';
import type { Revise, Revision } from '../tables/revision.js';
import { chunks, query, type Sql } from '../database/sql.js';
import { RANGING_STAGES } from '../ranges/projection.js';

export interface RebuildOptions {
  /** Judge under this profile from now on. */
  readonly profile?: Profile;
  readonly onProgress?: (stage: string, done: number, total: number) => void;
}

interface Stage {
  readonly name: string;
  /** How much time one step covers. */
  readonly seconds: number;
  /** Selects the periods that hold anything for this stage to make, or to remove. */
  readonly periods: string;
  /** Several are done in turn. */
  readonly run: Work | readonly Work[];
}

type Work = (revision: Revision, period: Period) => Promise<unknown>;

/** A transaction that has run this long takes no further work. */
const SHARED_MS = 25;

/** Hops along an index from one hour that has blocks to the next, instead of reading them all. */
function hoursOf(table: string): string {
  return `(WITH RECURSIVE hours (starts) AS (
    SELECT min(starts) FROM ${table} UNION ALL
    SELECT (SELECT min(starts) FROM ${table} WHERE starts >= (hours.starts / 3600 + 1) * 3600) FROM hours WHERE starts IS NOT NULL)
  SELECT starts, (starts / 3600 + 1) * 3600 + ${HELD_BLOCKS * BLOCK_SECONDS} FROM hours WHERE starts IS NOT NULL)`;
}

const CURRENT_CONFIGURATIONS = 'SELECT starts, ends FROM configuration WHERE known_to IS NULL';
const ALARMS = `SELECT since, since + ${ALARM_REACH_SECONDS} FROM untrackable`;

/** Each stage reads only the log and what the stages before it wrote. */
const STAGES: readonly Stage[] = [
  {
    name: 'frames',
    seconds: HOUR_SECONDS,
    periods: `${hoursOf('frame_block')} UNION ${hoursOf('signal_block')}`,
    run: HOUR_PARTS.map((part) => (revision, hour) => part(revision, hour, hour.to)),
  },
  { name: 'records', seconds: 7 * DAY_SECONDS, periods: 'SELECT time, time + 1 FROM record', run: markMisfiled },
  ...RANGING_STAGES,
  {
    name: 'configuration codes',
    seconds: DAY_SECONDS,
    periods: `SELECT DISTINCT time, time + ${CONFIGURATION_SECONDS} FROM claim WHERE kind = 'configuration'
      UNION ${CURRENT_CONFIGURATIONS}`,
    run: voteOnConfigurations,
  },
  {
    name: 'dropouts',
    seconds: 6 * HOUR_SECONDS,
    periods: `${hoursOf('signal_block')} UNION ${ALARMS}`,
    run: (revision, period) => watchDropouts(revision, [period], revision.head.latest ?? 0),
  },
  {
    name: 'histories',
    seconds: 2 * DAY_SECONDS,
    periods: `${hoursOf('signal_block')} UNION ${ALARMS} UNION ${CURRENT_CONFIGURATIONS}
      UNION SELECT greatest(0, time - ${DAY_SECONDS}), fit_end + 1 FROM record UNION SELECT starts, ends FROM health_interval`,
    run: chunks(EVERY_PRN, 4).map((prns) => (revision, period) => composeAgain(revision, prns, period)),
  },
];

const IN_USE = `SELECT prn FROM unnest($1::smallint[]) AS each (prn) WHERE ${[
  'signal_block',
  'record',
  'configuration',
  'health_interval',
  'untrackable',
]
  .map((table) => `EXISTS (SELECT FROM ${table} WHERE prn = each.prn OFFSET 0)`)
  .join(' OR ')}`;

async function composeAgain(revision: Revision, prns: readonly number[], period: Period): Promise<void> {
  const inUse = await query<{ prn: number }>(revision.sql, IN_USE, [prns]);
  if (inUse.length > 0)
    await replaceWindows(
      revision,
      inUse.map(({ prn }) => ({ ...period, prn })),
    );
}

/** Most work on a few satellites takes less time than a transaction of its own would add. */
async function inShortTransactions<Item>(
  revise: Revise,
  items: readonly Item[],
  work: (revision: Revision, item: Item) => Promise<unknown>,
): Promise<void> {
  for (let done = 0; done < items.length;) {
    await revise(async (revision) => {
      const until = performance.now() + SHARED_MS;
      do await work(revision, items[done++]);
      while (done < items.length && performance.now() < until);
    });
  }
}

/**
 * Works in place and writes only differences, so a sound store stays as it is and readers never see it empty. Where a
 * verdict does change, the feed gets a correction. If it is interrupted, it must be run again.
 */
export async function rebuild(
  sql: Sql,
  revise: Revise,
  stations: StationDirectory,
  { profile, onProgress }: RebuildOptions,
): Promise<void> {
  const backlog = await revise(async (revision) => {
    revision.head.profile = profile ?? revision.head.profile;
    await rebuildSites(revision);
    return readBacklog(revision.sql);
  });
  for (const files of chunks(await readAlmanacFiles(sql), 100)) {
    await revise((revision) => addFileClaims(revision, files));
  }
  for (const { name, seconds, periods, run } of STAGES) {
    const steps = await query<{ step: number }>(
      sql,
      `SELECT DISTINCT generate_series(starts / $1, (ends - 1) / $1) AS step FROM (${periods}) AS found (starts, ends) ORDER BY 1`,
      [seconds],
    );
    for (const [done, { step }] of steps.entries()) {
      const period = { from: step * seconds, to: (step + 1) * seconds };
      await inShortTransactions(revise, [run].flat(), (revision, work) => work(revision, period));
      onProgress?.(name, done + 1, steps.length);
    }
  }
  const satellites = chunks(everySubject({ from: 0, to: Infinity }), SUBJECTS.length);
  await inShortTransactions(revise, [...satellites.entries()], async (revision, [done, scopes]) => {
    await publishTransitions(revision, scopes, stations);
    onProgress?.('feed', done + 1, satellites.length);
  });
  await revise((revision) => dropBacklog(revision, backlog));
}
