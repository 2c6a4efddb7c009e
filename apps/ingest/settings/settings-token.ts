/** The injection token of the module's IngestSettings. */
export const INGEST_SETTINGS = Symbol('INGEST_SETTINGS');
