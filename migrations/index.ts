import { CreateStore1797724800000 } from './1797724800000-create-store.js';

/** Oldest first. A released migration is never edited. */
export const MIGRATIONS = [CreateStore1797724800000];
