/** The weight that a header such as Accept gives to a value that it names. */
export function quality(header: string, value: string): number {
  const items = header.split(',').map((item) => item.split(';').map((part) => part.trim().toLowerCase()));
  const named = items.find(([name]) => name === value);
  return named ? Number(named.find((part) => part.startsWith('q='))?.slice(2) ?? 1) : 0;
}
