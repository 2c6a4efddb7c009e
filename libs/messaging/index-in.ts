/** The place of a key in a list that a message is to carry. A new key is added at the end. */
export function indexIn<Key>(indices: Map<Key, number>, key: Key): number {
  const index = indices.get(key);
  if (index === undefined) indices.set(key, indices.size);
  return index ?? indices.size - 1;
}
