/** For what is too large, or is refused for a part that nobody names. */
export function halves<Element>(list: readonly Element[]): Element[][] {
  return [list.slice(0, list.length >> 1), list.slice(list.length >> 1)];
}
