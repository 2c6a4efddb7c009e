import type { Residuals, Satellite } from '#contract';
import { formatUtc, type GpsTime, satelliteName } from '#gps';
import type { Period, SignalCase } from '#health';
import { MEASURED_SECONDS, type RangingResult, type RangingState, residualsBehind, viewResidual } from '#ranging';
import type { Client } from '../client.js';
import { formatTable } from '../terminal/table.js';

/** A satellite's ranging state, with the residuals that still count. */
export interface RangingCase {
  readonly prn: number;
  readonly state: RangingState;
  readonly stations: Residuals['stations'];
}

export interface ExplainedCase extends SignalCase {
  readonly ranging?: RangingCase;
}

const SHOWN_EPOCHS = 4;
const SHOWN_STATIONS = 8;

function periodBefore(at: GpsTime): Period {
  return { from: Math.floor(at) - MEASURED_SECONDS + 1, to: Math.floor(at) + 1 };
}

/** Undefined where it is not monitored. */
export function rangingInResult(result: RangingResult, prn: number, at: GpsTime): RangingCase | undefined {
  const interval = result.intervals.find((each) => each.prn === prn && each.from <= at && at < each.to);
  if (!interval || interval.state === 'not_monitored') return undefined;
  const accuses = (station: string): number => Number(interval.accusers.includes(station));
  const stations = result.stations
    .toSorted((a, b) => accuses(b.station) - accuses(a.station))
    .map(({ station, problems }) => ({
      station,
      residuals: residualsBehind(prn, periodBefore(at), result.epochsOf(station), problems).map(viewResidual),
    }));
  return {
    prn,
    state: interval.state,
    stations: stations.filter(({ residuals }) => residuals.length > 0).slice(0, SHOWN_STATIONS),
  };
}

/** Undefined where it is not monitored, and from a server too old to know. */
export async function rangingOnServer(
  client: Client,
  { prn, ranging }: Pick<Satellite, 'prn'> & Partial<Satellite>,
  at: GpsTime,
): Promise<RangingCase | undefined> {
  if (!ranging || ranging.state === 'not_monitored') return undefined;
  const { from, to } = periodBefore(at);
  const query = { from: formatUtc(from), to: formatUtc(to), limit: String(SHOWN_STATIONS) };
  const { stations } = await client.get<Residuals>(`/v1/satellites/${prn}/residuals`, query);
  return { prn, state: ranging.state, stations: stations.filter(({ residuals }) => residuals.length > 0) };
}

export function formatRanging({ prn, state, stations }: RangingCase): string {
  const title = `The range of ${satelliteName(prn)} is ${state.toUpperCase()}, which changes no status`;
  if (stations.length === 0) return `${title}. Its pseudoranges are no longer kept.`;
  const rows = stations.map(({ station, residuals }) => {
    const { time, combination, limit } = residuals[residuals.length - 1];
    const latest = residuals
      .slice(-SHOWN_EPOCHS)
      .map(({ metres, counts }) => (counts ? metres.toFixed(1) : `(${metres.toFixed(1)})`));
    return [station, combination, `${limit.toFixed(1)} m`, time, latest.join('  ')];
  });
  const headings = ['Station', 'Signals', 'Limit', 'Last epoch', 'Last residuals, in metres'];
  const hasBrackets = rows.some((row) => row[4].includes('('));
  const note = hasBrackets ? "\nIn brackets: the station's own ranges disagree, so this is no evidence." : '';
  return `${title}\n${formatTable(headings, rows, { alignRight: ['Limit'] })}${note}`;
}
