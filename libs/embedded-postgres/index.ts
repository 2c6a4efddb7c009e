export { type EmbeddedDatabase, hasEmbeddedDatabase, openEmbeddedDatabase } from './embedded.js';
