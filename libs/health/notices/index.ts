export * from './declared.js';
export {
  CHAIN_STATES,
  type ChainState,
  foldNotices,
  type NoticeChain,
  noticeMeets,
  OUTAGE_FILE_SUBJECT,
  stateAfter,
} from './chains.js';
export * from './classify.js';
export * from './vehicles.js';
export * from './fleet.js';
