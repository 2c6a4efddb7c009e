import type { Histories } from '../histories.js';
import { formatIntervals, isFault, isObserved, isPreOperational, withoutEchoes } from './intervals.js';
import { formatDeclared } from './notices.js';

/** A bare date is answered for its first second, which says little of the day. `history` is that of the day. */
export function formatDay(day: string, { history, declared }: Histories): string[] {
  const faults = withoutEchoes(history.filter(isFault));
  const observed = history.filter(isObserved);
  const start = `That is the state at 00:00 UTC. In the whole of ${day}`;
  if (faults.length > 0) return [`${start}:\n${formatIntervals(faults)}`, formatDeclared(declared)];
  if (observed.length === 0) return [`${start}, nothing was observed.`, formatDeclared(declared)];
  const first = observed.reduce((least, { from }) => (from < least ? from : least), observed[0].from);
  const last = observed.reduce((most, { to }) => (to > most ? to : most), observed[0].to);
  const clock = (time: string, otherwise: string): string => (time.startsWith(day) ? time.slice(11, 16) : otherwise);
  const apart = observed.some(isPreOperational) ? ', pre-operational L5 apart' : '';
  const span = `between ${clock(first, '00:00')} and ${clock(last, '24:00')}`;
  return [`${start}, no fault was seen${apart}. The observations lie ${span}.`, formatDeclared(declared)];
}
