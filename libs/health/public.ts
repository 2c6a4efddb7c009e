// What `navhealth/health` offers, and must go on offering. The rest of index.ts serves the store and may change.

export { advisoriesOf, type Advisory, ADVISORY_CODES, type AdvisoryView, viewAdvisory } from './advisories.js';
export { Assessment, type AssessmentOptions, type AssessmentResult } from './assessment.js';
export { type HistoryItem, viewHistory } from './history.js';
export { classifyOutage, foldNotices, type NoticeChain, type OutageClass } from './notices.js';
export type {
  AlmanacRead,
  FrameReceived,
  Notice,
  NoticeRead,
  Observation,
  RecordRead,
  StationLocated,
} from './observations.js';
export {
  type Basis,
  type Interval,
  type Profile,
  PROFILES,
  type Reason,
  REASON_CODES,
  type ReasonCode,
  type Status,
  STATUSES,
} from './verdict.js';
export { type IntervalView, viewInterval } from './views.js';
