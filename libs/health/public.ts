// What `navhealth/health` offers, and must go on offering. The rest of index.ts serves the store and may change.

export {
  advisoriesOf,
  type Advisory,
  ADVISORY_CODES,
  type AdvisoryView,
  viewAdvisory,
} from './advisories/advisories.js';
export { Assessment, type AssessmentOptions, type AssessmentResult } from './assess/assessment.js';
export { type HistoryItem, viewHistory } from './assess/history.js';
export { foldNotices, type NoticeChain } from './notices/chains.js';
export { classifyOutage, type OutageClass } from './notices/classify.js';
export type {
  AlmanacRead,
  FrameReceived,
  Notice,
  NoticeRead,
  Observation,
  RecordRead,
  StationLocated,
} from './model/observations.js';
export { type Reason, REASON_CODES, type ReasonCode } from './model/reasons.js';
export { type Profile, PROFILES } from './model/settings.js';
export { type Basis, type Interval, type Status, STATUSES } from './model/verdict.js';
export { type IntervalView, viewInterval } from './history/views.js';
