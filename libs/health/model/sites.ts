import { countStations, hasTwoStations, NO_STATIONS, type StationSet } from './stations.js';

/** One place is one witness. These are the places that have several stations; any other station is a site of its own. */
export type Sites = readonly StationSet[];

export function countSites(stations: StationSet, sites: Sites): number {
  let [shared, alone] = [0, stations];
  for (const site of sites) {
    if ((alone & site) === NO_STATIONS) continue;
    shared++;
    alone &= ~site;
  }
  return shared + countStations(alone);
}

/** What "confirmed" means everywhere: two or more sites say so. */
export function confirms(stations: StationSet, sites: Sites): boolean {
  return hasTwoStations(stations) && !sites.some((site) => (stations & site) === stations);
}

/** These stations, and those that share a site with any of them. */
export function wholeSites(stations: StationSet, sites: Sites): StationSet {
  return sites.reduce((all, site) => ((stations & site) === NO_STATIONS ? all : all | site), stations);
}
