import type { Change, Transition } from '#contract';
import { type Head, readChanges, readTransitions, type Sql } from '#store';

/** Events in commit order, with cursors that have no gaps. */
export interface Feed<Item extends { readonly cursor: string } = { readonly cursor: string }> {
  read(sql: Sql, after: string, limit: number): Promise<Item[]>;
  /** The cursor of its last event. */
  endOf(head: Head): string;
}

export const TRANSITIONS: Feed<Transition> = { read: readTransitions, endOf: ({ cursor }) => cursor };
export const CHANGES: Feed<Change> = { read: readChanges, endOf: ({ changeCursor }) => changeCursor };
