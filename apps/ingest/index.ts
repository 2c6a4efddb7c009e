export { DestinationModule } from './delivery/destination.module.js';
export { ForwardingSink } from './delivery/forwarding-sink.js';
export { IngestModule } from './ingest.module.js';
export type { FileOutcome } from './sources/source.js';
export { reloadOnHangUp } from './sources/hang-up.js';
export { SourceBoard } from './sources/source-board.js';
export { Sources } from './sources/sources.js';
