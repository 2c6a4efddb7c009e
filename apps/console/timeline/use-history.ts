import { useMemo, useState } from 'preact/hooks';
import type { HistoryPage, RangingPage } from '#contract';
import { getJson, withQuery } from '../requests/client.js';
import { useAnswer, useBeat } from '../requests/use-answer.js';
import type { Live } from '../shell/live.js';
import type { Parameters } from '../shell/route.js';
import { isFault, type Look, lookOf } from '../status/look.js';
import { RANGING } from '../status/subjects.js';
import { DAY, GPS_EPOCH, isoTime, MINUTE, parseTime, SECOND } from '../time/format.js';
import { type Band, type Lane, rangingStateOf } from './bands.js';
import { bandsPath, loadBands } from './load-bands.js';
import { useNoticeWindows } from './notice-windows.js';
import type { NoticeWindow } from './paint.js';
import type { Period } from './period.js';
import { type PeriodControl, usePeriod } from './use-period.js';

export interface History extends PeriodControl {
  readonly lanes: readonly Lane[];
  /** Undefined until a period has had a measured range, and never again, so that the rows keep their height. */
  readonly ranging: readonly Lane[] | undefined;
  readonly windows: ReadonlyMap<number, readonly NoticeWindow[]>;
  /** Changes when any of those does. */
  readonly content: unknown;
  readonly known: Period;
  /** The length of the steps in which the bands were merged. */
  readonly step: number;
  /** What was asked for, and when to ask again. */
  readonly query: { readonly from: string; readonly to: string };
  readonly revision: number;
  readonly pending: boolean;
  readonly failure: string | undefined;
}

/** The most that the API gives. */
const STEPS = 2000;

/** The bands of the period in the URL, for every carrier or for one satellite's carriers and signals. */
export function useHistory(live: Live, parameters: Parameters, prn?: number): History {
  const [extent, setExtent] = useState<Period>();
  const [hasRanging, setHasRanging] = useState(false);
  const control = usePeriod(live, parameters, extent);
  const { from, to } = padded(control.settled);
  const period = { from: isoTime(from), to: isoTime(to) };
  const slowBeat = useBeat(MINUTE);
  const revision = to - from > 3 * DAY ? slowBeat : to > live.clock - 3 * MINUTE ? live.pulse : live.revision;
  const path = bandsPath({ ...period, resolution: Math.ceil((to - from) / SECOND / STEPS), prn });
  const { value, error, pending } = useAnswer(path, revision, async (asked) => {
    const bands = await loadBands(asked);
    const { timeline, ranging } = bands;
    if (ranging.length > 0) setHasRanging(true);
    if (timeline.extent) setExtent({ from: parseTime(timeline.extent.from), to: parseTime(timeline.extent.to) });
    return bands;
  });
  const notices = useNoticeWindows(period, prn, slowBeat + live.revision);

  const present = parseTime(live.now.at);
  const loaded = value && { from: parseTime(value.timeline.from), to: parseTime(value.timeline.to) };
  return {
    ...control,
    lanes: value?.lanes ?? [],
    ranging: hasRanging ? (value?.ranging ?? []) : undefined,
    windows: notices.windows,
    content: useMemo(() => ({}), [value, hasRanging, notices.windows]),
    known: loaded ? { from: loaded.from, to: Math.max(loaded.from, Math.min(loaded.to, present)) } : { from, to: from },
    step: (value?.timeline.resolution ?? 1) * SECOND,
    query: period,
    revision,
    pending,
    failure: error?.message ?? notices.failure,
  };
}

/** A little more than the period, with round ends, so that a small move or the passing of time asks for the same. */
function padded({ from, to }: Period): Period {
  const grain = 2 ** Math.ceil(Math.log2((to - from) / SECOND / 16)) * SECOND;
  return { from: Math.max(GPS_EPOCH, (Math.floor(from / grain) - 1) * grain), to: (Math.ceil(to / grain) + 1) * grain };
}

/** A time within the fault that a band stands for. Zoomed out, a band is far wider than a short fault. */
export async function timeWithin(
  lane: Omit<Lane, 'bands'>,
  time: number,
  band: Pick<Band, 'from' | 'to' | 'look'> | undefined,
  step: number,
): Promise<number> {
  if (!band || !isFault(band.look)) return time;
  const near = Math.max(band.from, Math.min(band.to - SECOND, time));
  const period = { from: isoTime(Math.max(GPS_EPOCH, near - step)), to: isoTime(near + step + SECOND) };
  const faults = await faultsIn(lane, band.look, { ...period, limit: 1000 }).catch(() => []);
  const times = faults.map(({ from, to }) => Math.max(parseTime(from), Math.min(parseTime(to) - SECOND, near)));
  return times.sort((a, b) => Math.abs(a - near) - Math.abs(b - near)).at(0) ?? near;
}

async function faultsIn(
  { prn, subject }: Omit<Lane, 'bands'>,
  look: Look,
  query: { from: string; to: string; limit: number },
): Promise<{ from: string; to: string }[]> {
  if (subject === RANGING) {
    return (await getJson<RangingPage>(withQuery('v1/ranging', { prn, state: rangingStateOf(look), ...query }))).items;
  }
  const { items } = await getJson<HistoryPage>(
    withQuery(`v1/satellites/${prn}/history`, { ...subject.query, ...query }),
  );
  return items.filter((item) => lookOf(item) === look);
}
