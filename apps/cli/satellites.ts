import type { Constellation, NoticeChainView } from '#contract';
import { satelliteName, type TypedSatellite } from '#gps';
import type { Client } from './client.js';

export const SATELLITES_HELP = 'such as 5, G05, PRN5 or SVN78';

/**
 * The PRNs of some satellites, in the order given and without repeats. A vehicle has the PRN that it had at `at`. Without
 * a time it has that of now, or else the last that a notice gives it.
 */
export async function resolveSatellites(
  client: Client,
  satellites: readonly TypedSatellite[],
  at?: string,
): Promise<number[]> {
  const prns = new Set<number>();
  for (const satellite of satellites)
    prns.add('prn' in satellite ? satellite.prn : await prnOf(client, satellite.svn, at));
  return [...prns];
}

async function prnOf(client: Client, svn: number, at: string | undefined): Promise<number> {
  const { satellites } = await client.get<Constellation>('/v1/constellation', { at });
  const holders =
    at === undefined
      ? [...satellites, ...(await client.all<NoticeChainView>('/v1/notices', { limit: 1000 }))]
      : satellites;
  const prn = holders.find((each) => each.svn === svn && each.prn !== null)?.prn;
  if (!prn) {
    const when = at === undefined ? '' : ` at ${at}`;
    throw new Error(
      `no loaded ANTEX file, NANU or SEM almanac gives SVN ${svn} a PRN${when}. Import one, or name the PRN.`,
    );
  }
  console.error(`SVN ${svn} is taken as ${satelliteName(prn)}. Other vehicles have had that PRN at other times.`);
  return prn;
}
