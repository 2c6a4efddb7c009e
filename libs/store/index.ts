export * from './copies/index.js';
export * from './database/index.js';
export { readFrames } from './log/frames.js';
export { StationDirectory } from './log/stations.js';
export * from './operations/index.js';
export { Projector, type Committed, type CommitOptions, type WatchMark } from './projection/projector.js';
export { readAdvisories } from './queries/advisories.js';
export * from './queries/carrier-histories.js';
export { Catalogue } from './queries/catalogue.js';
export { readConfigurations } from './queries/configurations.js';
export { readDataSets } from './tables/claims.js';
export { readConstellation, readConstellationAt } from './queries/constellation.js';
export * from './queries/frames.js';
export { readLastIntervals } from './queries/last-intervals.js';
export { type AskedMoment, type Question, readMoment, trustOf } from './queries/moment.js';
export { type KnownOrbit, readOrbits } from './queries/orbits.js';
export { readOutages } from './queries/outages.js';
export { readExtent, readSpans } from './queries/spans.js';
export {
  LATE_SECONDS,
  readPlaces,
  readLiveStations,
  readSilentStations,
  type StationFilter,
  underNewestNames,
  readStations,
  stationState,
  type StoredStation,
} from './queries/stations.js';
export * from './queries/tallies.js';
export { readReceptions, type Reception, TRACKING_SECONDS } from './queries/tracking.js';
export { readTransitions } from './queries/transitions.js';
export { readChangedSubjects, readUnmonitored } from './queries/worsened.js';
export { readCommitMark, readHead } from './tables/head.js';
export { readIntervals, type Scope } from './tables/intervals.js';
export { ChangeWatch } from './changes/change-watch.js';
export { readAlmanacClaims } from './queries/almanacs.js';
export { readRules } from './queries/rules.js';
export { readChanges } from './tables/changes.js';
export { readSetAsides } from './tables/set-asides.js';
export * from './ranges/index.js';
export { readDecisions, readRoster, type StoredDecision } from './tables/decisions.js';
export { type ImportFilter, readImports, type StoredImport } from './log/imports.js';
