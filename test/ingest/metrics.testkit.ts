/** The sum of a metric over its labels. */
export async function metricOf(url: string, name: string, token?: string): Promise<number> {
  const response = await fetch(`${url}/metrics`, { headers: token ? { authorization: `Bearer ${token}` } : {} });
  const lines = (await response.text()).split('\n').filter((line) => line.startsWith(name));
  if (lines.length === 0) throw new Error(`${url} has no metric ${name}`);
  return lines.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
}
