import { bySignal, CARRIERS, CONFIGURATIONS, formatUtc, type GpsTime, rulesOut, type Signal, SIGNALS } from '#gps';
import type { DeliveredRecord } from '../archive/admission.js';
import type { ArchiveContext } from '../archive/record-sets.js';
import { type RecordSpan, recordSpans } from '../archive/records.js';
import type { Span } from '../fold/findings.js';
import { compareReasons, type Reason } from '../model/reasons.js';
import { countStations, NO_STATIONS } from '../model/stations.js';
import { type Finding, type Interval, isJudged, type Period } from '../model/verdict.js';
import type { ConfigurationSpan } from '../network/configuration.js';
import type { UntrackableAlarm } from '../network/untrackable.js';
import { NONE } from '../rules/indication.js';
import { carrierFinding, type Moment, type SignalMoment } from './carriers.js';
import { DoubtMemory } from './doubts.js';
import { IntervalWriter } from './intervals.js';
import { Timeline } from './timeline.js';

/** All that bears on one satellite over a period. Spans, alarms and configurations are in time order. */
export interface SatelliteEvidence {
  readonly prn: number;
  readonly spans: Readonly<Record<Signal, readonly Span[]>>;
  readonly alarms: readonly UntrackableAlarm[];
  readonly configurations: readonly ConfigurationSpan[];
  /** Those that were admitted, less the misfiled ones. */
  readonly records: readonly DeliveredRecord[];
  /** What the frames before the period showed. It is used up. */
  readonly before?: DoubtMemory;
}

/** The intervals of a satellite's signals and carriers, cut to a period of whole blocks; by subject, then by time. */
export function composeHistory(evidence: SatelliteEvidence, period: Period, context: ArchiveContext): Interval[] {
  const { prn, before: memory = new DoubtMemory() } = evidence;
  const configuration = new Timeline(evidence.configurations);
  const walks = bySignal((signal) => new SignalWalk(signal, evidence, memory, context));
  const signals = SIGNALS.map((signal) => walks[signal]);
  const carriers = CARRIERS.map((carrier) => ({ carrier, writer: new IntervalWriter(prn, `carrier:${carrier}`) }));
  const bitSetAt: Moment['bitSetAt'] = (carrier) => memory.ofCarrier(carrier);

  for (let from = period.from; from < period.to;) {
    let to = Math.min(period.to, configuration.seek(from));
    for (const signal of signals) to = Math.min(to, signal.seek(from));
    const code = configuration.current?.code;
    const { L1CA, L1C, L2C, L5 } = bySignal((signal) => walks[signal].moment(from, code));
    const moment: Moment = { L1CA, L1C, L2C, L5, bitSetAt };
    for (const { signal, writer } of signals) writer.add(from, to, moment[signal].finding);
    for (const { carrier, writer } of carriers) writer.add(from, to, carrierFinding(carrier, moment));
    from = to;
  }
  return [...carriers, ...signals].flatMap(({ writer }) => writer.finish(context.siteMap));
}

type Heard = Finding & Pick<Span, 'carrierBits'>;

/** Walks through the evidence on one signal. */
class SignalWalk {
  readonly writer: IntervalWriter;
  private readonly own: readonly UntrackableAlarm[];
  private readonly spans: Timeline<Span>;
  private readonly alarms: Timeline<UntrackableAlarm>;
  private readonly rangeAlarms: Timeline<UntrackableAlarm>;
  /** The end of the last of those that has begun. */
  private unrangedUntil = -Infinity;
  private readonly records: Timeline<RecordSpan>;
  private ruledOut: { readonly code: number; readonly finding: Finding } | undefined;

  constructor(
    readonly signal: Signal,
    { prn, spans, alarms, records }: SatelliteEvidence,
    private readonly memory: DoubtMemory,
    context: ArchiveContext,
  ) {
    const subject = `signal:${signal}` as const;
    this.writer = new IntervalWriter(prn, subject);
    this.own = alarms.filter((alarm) => alarm.signal === signal && !alarm.byRanges);
    this.spans = new Timeline(spans[signal], (span) => memory.noteSpan(signal, span));
    this.alarms = new Timeline(this.own, ({ to }) => memory.noteDoubt({ subject, at: to, until: to }));
    this.rangeAlarms = new Timeline(
      alarms.filter((alarm) => alarm.signal === signal && alarm.byRanges),
      ({ to }) => {
        memory.noteDoubt({ subject, at: to, until: to });
        this.unrangedUntil = to;
      },
    );
    this.records = new Timeline(recordSpans(records, signal, context));
  }

  /** Moves to `time`, and returns when anything will next change. */
  seek(time: GpsTime): GpsTime {
    const next = Math.min(
      this.spans.seek(time),
      this.alarms.seek(time),
      this.rangeAlarms.seek(time),
      this.records.seek(time),
    );
    const lingersUntil = this.memory.lingersUntil(this.signal);
    return lingersUntil > time ? Math.min(next, lingersUntil) : next;
  }

  /** A signal's own frames outrank its configuration code, which outranks a record: one record serves both L2C and L5. */
  moment(time: GpsTime, code: number | undefined): SignalMoment {
    const { signal, memory } = this;
    const heard = this.heard();
    const isHeard = heard !== undefined && isJudged(heard);
    const record = isHeard ? undefined : this.records.current;
    const isRuledOut = !isHeard && code !== undefined && rulesOut(code, signal);
    const isOutdated =
      record?.status === 'healthy' && !(record.isVouched && memory.yieldsTo(signal, record.set.sentAt, time));
    return {
      finding: isRuledOut ? this.ruledOutBy(code) : ((isOutdated ? undefined : record) ?? heard),
      bits: heard?.carrierBits,
      record,
      hasHealthWord: this.spans.current?.hasHealthWord === true,
      isInDoubt: memory.lingersUntil(signal) > time,
    };
  }

  private ruledOutBy(code: number): Finding {
    if (this.ruledOut?.code !== code) this.ruledOut = { code, finding: notInConfiguration(this.signal, code) };
    return this.ruledOut.finding;
  }

  /** Like any alarm, `untrackable` outlasts its evidence until a whole set has arrived. */
  private heard(): Heard | undefined {
    const span = this.spans.current;
    const gaps = span?.gaps;
    const earlier = gaps ? this.own.filter(({ since }) => gaps.includes(since)) : NONE;
    const alarm = this.alarms.current ?? earlier.findLast(({ resumed }) => resumed) ?? this.rangeAlarms.current;
    if (alarm) {
      // Many receivers drop a satellite that turns unhealthy, and only the record then tells why.
      const known = span ?? (alarm.byRanges && this.records.current);
      return untrackableFinding(alarm, known?.status === 'unhealthy' ? known.reasons : NONE);
    }
    if (!span || !gaps || (earlier.length === 0 && gaps[0] >= this.unrangedUntil)) return span;
    // The witnesses were lost, and the verdict from before the alarm must not come back.
    return span.status === 'healthy' ? undefined : { ...span, carrierBits: undefined };
  }
}

function untrackableFinding({ signal, since, stations }: UntrackableAlarm, others: readonly Reason[]): Finding {
  const detail = `No station has reported ${signal} since ${formatUtc(since)}, though ${countStations(stations)} stations see the satellite above 15° and still receive ${signal} from others.`;
  const reasons = [...others, { code: 'untrackable', clause: 'IS-GPS-200 6.4.6.2.1', detail } as const].sort(
    compareReasons,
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
