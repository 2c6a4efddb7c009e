export { DestinationModule } from './destination.module.js';
export { ForwardingSink } from './forwarding-sink.js';
export { IngestModule } from './ingest.module.js';
export type { FileOutcome } from './sources/source.js';
export { Sources } from './sources/sources.js';
