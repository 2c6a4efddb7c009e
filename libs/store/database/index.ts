export { dataSourceOptions, endStalledSessions, ping, withoutTimeLimit } from './data-source.js';
export { type AlmanacFile, AlmanacFileEntity, type Head, NoticeEntity } from './entities.js';
export { type Endpoint, Endpoints, nameOfEndpoint, type ServerRole } from './endpoints.js';
export { requireRightsToWrite } from './rights.js';
export type { Sql } from './sql.js';
export { inSnapshot, storableTime } from './snapshot.js';
export { RevisionListener } from './revision-listener.js';
export * from './alert-entities.js';
export * from './locks.js';
