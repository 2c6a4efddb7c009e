import { useEffect, useState } from 'preact/hooks';
import { dayAfter, isWholeDay } from '#gps';
import { type Query, withQuery } from '../requests/client.js';
import { GPS_EPOCH, parseTime } from '../time/format.js';

export type Parameters = Readonly<Partial<Record<string, string>>>;

/** `#/satellites/11?at=…` has the view `satellites` and the item `11`. */
export interface Route {
  readonly view: string;
  readonly item: string;
  readonly parameters: Parameters;
}

export function parseRoute(hash: string): Route {
  const [path, ...query] = hash.replace(/^#\/?/, '').split('?');
  const [view, item = ''] = path.split('/');
  return { view, item, parameters: Object.fromEntries(new URLSearchParams(query.join('?'))) };
}

export function linkTo(path: string, query: Query = {}): string {
  return withQuery(`#/${path}`, query);
}

/** The present view with some parameters changed. */
export function linkWith(changes: Query): string {
  const { view, item, parameters } = parseRoute(location.hash);
  return linkTo(item === '' ? view : `${view}/${item}`, { ...parameters, ...changes });
}

/** Leaves no entry in the history, so that Back leaves the view rather than undoing each zoom. */
export function setParameters(changes: Query): void {
  location.replace(linkWith(changes));
}

export function timeParameter(text: string | undefined): number | undefined {
  const time = parseTime(text);
  return time >= GPS_EPOCH ? time : undefined;
}

/** The `to` of a URL. One day given for both ends means that whole day. */
export function endParameter({ from, to }: Parameters): string | undefined {
  return to === from && to && isWholeDay(to) && timeParameter(to) !== undefined ? dayAfter(to) : to;
}

export function useRoute(): Route {
  const [route, setRoute] = useState(() => parseRoute(location.hash));
  useEffect(() => {
    const follow = (): void => setRoute(parseRoute(location.hash));
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return route;
}
