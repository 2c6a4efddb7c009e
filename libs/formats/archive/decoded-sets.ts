import {
  DAY_SECONDS,
  type Fit,
  type GpsTime,
  gpsTime,
  isUpload,
  lnavFit,
  lnavFitHours,
  nearestTime,
  nearestWeek,
  type Orbit,
  orbitFromBroadcast,
  WEEK_SECONDS,
  weekOf,
} from '#gps';
import { isOnAir } from '#health';
import type { Findings } from '../model/findings.js';
import { placeWeek } from './era.js';
import { couldBeSentAt, isGpsOrbit } from './fit.js';

/** An LNAV data set as a receiver decoded it, in the units of the subframes: semicircles, and seconds of the week. */
export interface DecodedSet extends Omit<Orbit, 'a' | 'aDot' | 'deltaNDot'> {
  readonly prn: number;
  /** Ten bits or in full; that of the transmission, or that of toe. */
  readonly week: number;
  readonly sqrtA: number;
  readonly iodc: number;
  readonly health: number;
  readonly uraIndex: number;
  readonly fitFlag: number;
  readonly toc: number;
  readonly af0: number;
  readonly af1: number;
  readonly af2: number;
  readonly tgd: number;
  /** `week` is known to be that of toe. */
  readonly weekIsOfToe?: boolean;
  /** The second of the week at which it was heard, where the receiver says. */
  readonly sentAt?: number;
  readonly alert?: boolean;
}

/** What has been emitted for one satellite. */
interface Emitted {
  /** The newest last. */
  readonly sets: readonly string[];
  readonly time: GpsTime;
  readonly emittedAt: GpsTime;
}

const REPEAT_SECONDS = 120;
const REMEMBERED_SETS = 8;
/** A set with a toe earlier in the week than this was first sent in the week before. */
const FIRST_TOE_OF_WEEK = 6900;
const MAX_UNPLACED = 1000;

/** Turns one input's decoded sets, which receivers repeat and which may carry no time of transmission, into records. */
export class DecodedSets {
  private readonly emitted = new Map<number, Emitted>();
  private lastToe: GpsTime | undefined;
  /** Sets from the turn of a week, whose week number can mean either week. They wait for one that is clear. */
  private unplaced: DecodedSet[] = [];

  /** `repeats` is the cause under which repeated sets are counted as skipped. */
  constructor(
    private readonly findings: Findings,
    private readonly repeats: string,
  ) {}

  /** The time of the newest record so far. */
  get lastTime(): GpsTime | undefined {
    return this.emitted.size === 0 ? undefined : Math.max(...[...this.emitted.values()].map(({ time }) => time));
  }

  /** False if it holds no GPS orbit, and was left out. */
  add(set: DecodedSet): boolean {
    if (set.prn === 0 || set.toe >= WEEK_SECONDS || !isGpsOrbit(orbitOf(set, set.toe))) return false;
    const isClear =
      set.weekIsOfToe || set.toe >= FIRST_TOE_OF_WEEK || this.lastToe !== undefined || this.findings.options.live;
    if (isClear) this.lastToe = this.placeToe(set);
    const toe = this.lastToe;
    if (toe !== undefined || this.unplaced.length === MAX_UNPLACED) this.end();
    if (toe === undefined) this.unplaced.push(set);
    else this.emit(set, toe);
    return true;
  }

  end(): void {
    for (const set of this.unplaced.splice(0)) this.emit(set, this.placeToe(set));
  }

  private emit(set: DecodedSet, toe: GpsTime): void {
    const { prn, health, uraIndex, iodc, af0, af1, af2, tgd } = set;
    const fit = lnavFit(toe, lnavFitHours(set.fitFlag, iodc));
    const identity = [toe, iodc, set.m0, health, uraIndex, set.alert ?? false].join();
    const before = this.emitted.get(prn);
    const now = Math.floor(this.findings.options.now());
    const sent = this.sentTime(set, toe, fit, now);
    const time = this.timeOf(identity, toe, fit, now, sent, before);
    if (time === undefined) return this.findings.skip(this.repeats);
    const known = before?.sets ?? [];
    const sets = [...known.filter((other) => other !== identity), identity].slice(-REMEMBERED_SETS);
    this.emitted.set(prn, { sets, time, emittedAt: now });
    this.findings.emit({
      ...{ type: 'record', station: this.findings.options.station, prn, message: 'LNAV', time, fitEnd: fit.to },
      ...{ health, uraIndices: [uraIndex], orbit: orbitOf(set, toe) },
      ...{ issue: iodc, clock: { toc: nearestTime(set.toc, toe), af0, af1, af2 }, tgd },
      ...(set.alert && { alert: true }),
    });
  }

  private sentTime({ sentAt }: DecodedSet, toe: GpsTime, fit: Fit, now: GpsTime): GpsTime | undefined {
    if (sentAt === undefined || !(sentAt >= 0 && sentAt <= WEEK_SECONDS)) return undefined;
    const sent = nearestTime(Math.floor(sentAt), toe);
    return sent >= 0 && couldBeSentAt(sent, fit) ? Math.min(sent, this.findings.options.live ? now : sent) : undefined;
  }

  /** Undefined for a repeat that says nothing new. A live one keeps its time, and shows that the stream is alive. */
  private timeOf(
    identity: string,
    toe: GpsTime,
    fit: Fit,
    now: GpsTime,
    sent?: GpsTime,
    before?: Emitted,
  ): GpsTime | undefined {
    const heardLive =
      this.findings.options.live && couldBeSentAt(now, fit) && isOnAir({ message: 'LNAV', fitEnd: fit.to }, now);
    // A satellite may go back to a set that it sent before, as when only its alert flag was raised for a while.
    const returned =
      sent !== undefined && before !== undefined && sent > before.time && before.sets.at(-1) !== identity;
    if (before?.sets.includes(identity) && !returned) {
      const isDue = heardLive && before.sets.at(-1) === identity && now - before.emittedAt >= REPEAT_SECONDS;
      return isDue ? before.time : undefined;
    }
    if (sent !== undefined) return sent;
    if (heardLive) return now;
    // An upload may come at any time, with a fit that starts before that of the set that it replaces.
    const replaces = before && isUpload('LNAV', toe) && before.time > fit.from && before.time <= toe;
    return replaces ? before.time : Math.max(0, fit.from);
  }

  /** The week is that of transmission, or from some encoders that of toe. They differ for a toe at the start of a week. */
  private placeToe({ week, toe, weekIsOfToe }: DecodedSet): GpsTime {
    const { live, date } = this.findings.options;
    const now = this.findings.options.now();
    const present = nearestWeek(week, 10, now);
    const isPresent = live && Math.abs(present - weekOf(now)) <= 1;
    const time = gpsTime(isPresent ? present : placeWeek(week, now + DAY_SECONDS, this.findings), toe);
    if (weekIsOfToe || toe >= FIRST_TOE_OF_WEEK) return time;
    const hint = isPresent ? now : (this.lastToe ?? date);
    // Without a hint nearer to the week's own start, the week is that of transmission, as the specification has it.
    const reach = hint === date ? 2 * DAY_SECONDS : WEEK_SECONDS / 2;
    return hint !== undefined && hint - time < reach ? time : time + WEEK_SECONDS;
  }
}

function orbitOf(set: DecodedSet, toe: GpsTime): Orbit {
  return orbitFromBroadcast({ ...set, a: set.sqrtA ** 2 }, toe);
}
