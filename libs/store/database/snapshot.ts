import type { DataSource } from 'typeorm';
import type { GpsTime } from '#gps';
import { inPipeline } from './pipeline.js';
import type { Sql } from './sql.js';

/** Every query of `work` sees the same commits. */
export function inSnapshot<T>(database: DataSource, work: (sql: Sql) => Promise<T>): Promise<T> {
  return database.transaction('REPEATABLE READ', work);
}

/** The same, for a reading that is repeated every few seconds. */
export function inRoutineSnapshot<T>(database: DataSource, work: (sql: Sql) => Promise<T>): Promise<T> {
  return database.transaction('REPEATABLE READ', (transaction) => inPipeline(transaction, { keepsPlans: true }, work));
}

/** Leaves room for a query to look some weeks ahead without passing PostgreSQL's integer. */
const LAST_TIME = 2 ** 31 - 2 ** 22;

/** The whole second to ask the database about. Nothing is stored beyond either limit. */
export function storableTime(time: GpsTime): GpsTime {
  return Math.min(Math.max(Math.floor(time), -1), LAST_TIME);
}
