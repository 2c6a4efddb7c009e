import { CARRIERS, CONFIGURATIONS, formatUtc, type GpsTime, rulesOut, type Signal, SIGNALS } from '#gps';
import { carrierFinding, type Moment, type SignalMoment } from './carriers.js';
import type { ConfigurationSpan } from '../network/configuration.js';
import type { Span } from '../fold/findings.js';
import { IntervalWriter } from './intervals.js';
import type { RecordRead } from '../model/observations.js';
import { recordSpans } from '../archive/records.js';
import { NONE } from '../rules/indication.js';
import { countStations, NO_STATIONS } from '../model/stations.js';
import type { UntrackableAlarm } from '../network/untrackable.js';
import { type Finding, type Interval, type Period, type Profile, REASON_CODES, type Reason } from '../model/verdict.js';

/** All that bears on one satellite over a period. Spans, alarms and configurations are in time order. */
export interface SatelliteEvidence {
  readonly prn: number;
  readonly spans: Readonly<Record<Signal, readonly Span[]>>;
  readonly alarms: readonly UntrackableAlarm[];
  readonly configurations: readonly ConfigurationSpan[];
  /** Less the misfiled ones. */
  readonly records: readonly RecordRead[];
}

/** The intervals of a satellite's signals and carriers, cut to a period of whole blocks; by subject, then by time. */
export function composeHistory(evidence: SatelliteEvidence, period: Period, profile: Profile): Interval[] {
  const { prn, spans, alarms, configurations, records } = evidence;
  const configuration = new Timeline(configurations);
  const signals = SIGNALS.map((signal) => {
    const own = alarms.filter((alarm) => alarm.signal === signal);
    return {
      signal,
      own,
      spans: new Timeline(spans[signal]),
      alarms: new Timeline(own),
      records: new Timeline(recordSpans(records, signal, profile)),
      writer: new IntervalWriter(prn, `signal:${signal}`),
    };
  });
  const timelines = [configuration, ...signals.flatMap(({ spans, alarms, records }) => [spans, alarms, records])];
  const carriers = CARRIERS.map((carrier) => ({ carrier, writer: new IntervalWriter(prn, `carrier:${carrier}`) }));

  for (let from = period.from; from < period.to;) {
    let to = period.to;
    for (const timeline of timelines) to = Math.min(to, timeline.seek(from));
    const [L1CA, L1C, L2C, L5] = signals.map(({ signal, own, spans, alarms, records, writer }) => {
      const heard = withAlarms(spans.current, alarms.current, own);
      const moment = signalMoment(signal, heard, records.current, configuration.current?.code);
      writer.add(from, to, moment.finding);
      return moment;
    });
    const moment: Moment = { L1CA, L1C, L2C, L5 };
    for (const { carrier, writer } of carriers) writer.add(from, to, carrierFinding(carrier, moment));
    from = to;
  }
  return [...carriers, ...signals].flatMap(({ writer }) => writer.intervals);
}

/** A signal's own frames outrank its configuration code, which outranks a record: one record serves both L2C and L5. */
function signalMoment(signal: Signal, heard: Heard | undefined, record: Span | undefined, code?: number): SignalMoment {
  const word = heard?.carrierBits;
  if (heard && heard.status !== 'unknown') return { finding: heard, word, record: undefined };
  if (code !== undefined && rulesOut(code, signal)) return { finding: notInConfiguration(signal, code), word, record };
  return { finding: record ?? heard, word, record };
}

type Heard = Finding & Pick<Span, 'carrierBits'>;

/** Like any alarm, `untrackable` outlasts its evidence until a whole set has arrived. */
function withAlarms(
  span: Span | undefined,
  current: UntrackableAlarm | undefined,
  alarms: readonly UntrackableAlarm[],
): Heard | undefined {
  const gaps = span?.gaps;
  const earlier = gaps ? alarms.filter(({ since }) => gaps.includes(since)) : NONE;
  const alarm = current ?? earlier.findLast(({ resumed }) => resumed);
  if (alarm) return untrackableFinding(alarm, span?.status === 'unhealthy' ? span.reasons : NONE);
  if (!span || earlier.length === 0) return span;
  // The witnesses were lost, and the verdict from before the alarm must not come back.
  return span.status === 'healthy' ? undefined : { ...span, carrierBits: undefined };
}

function untrackableFinding({ signal, since, stations }: UntrackableAlarm, others: readonly Reason[]): Finding {
  const detail = `No station has reported ${signal} since ${formatUtc(since)}, though ${countStations(stations)} stations see the satellite above 15° and still receive ${signal} from others.`;
  const reasons = [...others, { code: 'untrackable', clause: 'IS-GPS-200 6.4.6.2.1', detail } as const].sort(
    (a, b) => REASON_CODES.indexOf(a.code) - REASON_CODES.indexOf(b.code),
  );
  return {
    status: 'unhealthy',
    basis: 'observed',
    reasons,
    decidedBy: [{ signal, time: since, bits: NONE }],
    stations,
  };
}

function notInConfiguration(signal: Signal, code: number): Finding {
  const detail = `Configuration code ${code} (Block ${CONFIGURATIONS[code]?.block}) has no ${signal}.`;
  const reasons = [{ code: 'not_in_configuration', clause: 'IS-GPS-705 20.3.3.1.1.2', detail } as const];
  return { status: 'not_applicable', basis: 'reported', reasons, decidedBy: NONE, stations: NO_STATIONS };
}

/** Walks forward through periods that are in order and do not overlap. */
class Timeline<T extends Period> {
  current: T | undefined;
  private index = 0;

  constructor(private readonly periods: readonly T[]) {}

  /** Moves to `time`, and returns when `current` will next change. */
  seek(time: GpsTime): GpsTime {
    while (this.index < this.periods.length && this.periods[this.index].to <= time) this.index++;
    const next = this.periods.at(this.index);
    this.current = next && next.from <= time ? next : undefined;
    return this.current?.to ?? next?.from ?? Infinity;
  }
}
