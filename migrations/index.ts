import { CreateStore1797724800000 } from './1797724800000-create-store.js';
import { CreateAlerts1797728400000 } from './1797728400000-create-alerts.js';
import { ExtendOperations1797901200000 } from './1797901200000-extend-operations.js';
import { AddGapsAndPartitionFunctions1797905000000 } from './1797905000000-add-gaps-and-partition-functions.js';
import { JudgeBySites1797908000000 } from './1797908000000-judge-by-sites.js';
import { CreateRanging1797909000000 } from './1797909000000-create-ranging.js';
import { RecordDecisions1797910000000 } from './1797910000000-record-decisions.js';
import { PackHours1797911000000 } from './1797911000000-pack-hours.js';

/** Oldest first. A released migration is never edited. */
export const MIGRATIONS = [
  CreateStore1797724800000,
  CreateAlerts1797728400000,
  ExtendOperations1797901200000,
  AddGapsAndPartitionFunctions1797905000000,
  JudgeBySites1797908000000,
  CreateRanging1797909000000,
  RecordDecisions1797910000000,
  PackHours1797911000000,
];
