export { DestinationModule } from './delivery/destination.module.js';
export { ForwardingSink } from './delivery/forwarding-sink.js';
export { IngestModule } from './ingest.module.js';
export type { FileOutcome } from './sources/source.js';
export { Sources } from './sources/sources.js';
