import { type GpsTime, MAX_PRN, type Signal } from '#gps';
import { type Activity, activityIndex, noActivity, noteActivity } from './activity.js';
import { admitFrame } from './admission.js';
import { addCopy, addFrame, blockAddress, blockKey, type Copy } from './blocks.js';
import { almanacClaims, type Claim, configurationClaims, dataSetClaims, fileClaims } from './claims.js';
import { composeHistory } from './compose.js';
import { type ConfigurationSpan, configurationSpans } from './configuration.js';
import type { Span } from './findings.js';
import { foldBlock, type Silence } from './fold.js';
import { findMisfiled } from './misfiled.js';
import type { AlmanacRead, Notice, Observation, RecordRead, StationLocated } from './observations.js';
import { packCopies, unpackCopies } from './packing.js';
import type { SignalState } from './signal-state.js';
import { slotsOf } from './slots.js';
import { type StationSet, stationSetOf } from './stations.js';
import { untrackable, type UntrackableAlarm } from './untrackable.js';
import type { Interval, Period, Profile } from './verdict.js';
import type { StationNamer } from './views.js';

export interface AssessmentOptions {
  readonly profile?: Profile;
  /** The present. Given this, frames dated after it are counted against their station and not judged. */
  readonly now?: GpsTime;
}

export interface AssessmentResult {
  /** By satellite, then subject, then time. */
  readonly intervals: readonly Interval[];
  readonly nameOf: StationNamer;
  /** The newest frame or record that was judged. */
  readonly latest: GpsTime | undefined;
  readonly futureFrames: number;
  readonly configurations: readonly ConfigurationSpan[];
  /** Broadcast almanacs are those of each signal's last half hour. */
  readonly claims: readonly Claim[];
  /** Each record that was set aside, with the PRN whose orbit it holds. */
  readonly misfiled: ReadonlyMap<RecordRead, number>;
  readonly almanacs: readonly AlmanacRead[];
  readonly notices: readonly Notice[];
  /** The distinct frames of one block, as `slotsOf` takes them. */
  copiesAt(prn: number, signal: Signal, time: GpsTime): Copy[];
}

const ALL_TIME: Period = { from: -Infinity, to: Infinity };
/** Frames wait as objects until there are this many, and are then packed. */
const LOOSE_FRAMES = 8192;
const ALMANAC_BLOCKS = 10;

/** Judges a set of observations in memory, by the same fold as the server. */
export class Assessment {
  private readonly profile: Profile;
  private readonly now: GpsTime;
  private readonly stations = new Map<string, StationSet>();
  private readonly packed = new Map<number, Uint8Array>();
  private readonly loose = new Map<number, Copy[]>();
  private looseFrames = 0;
  private futureFrames = 0;
  private readonly positions = new Map<string, StationLocated[]>();
  private readonly records: RecordRead[] = [];
  private readonly almanacs: AlmanacRead[] = [];
  private readonly notices: Notice[] = [];

  constructor({ profile = 'is-gps', now = 2 ** 31 - 1 }: AssessmentOptions = {}) {
    this.profile = profile;
    this.now = now;
  }

  add(observations: readonly Observation[]): void {
    for (const observation of observations) {
      switch (observation.type) {
        case 'frame': {
          const frame = admitFrame(observation, this.now);
          if (frame !== observation) this.futureFrames++;
          addFrame(this.loose, frame, this.stationSet(frame.station));
          if (++this.looseFrames === LOOSE_FRAMES) this.pack();
          break;
        }
        case 'position': {
          const { station } = observation;
          (this.positions.get(station) ?? this.positions.set(station, []).get(station))?.push(observation);
          break;
        }
        case 'record':
          this.records.push(observation);
          break;
        case 'almanac':
          this.almanacs.push(observation);
          break;
        case 'notice':
          this.notices.push(observation.notice);
      }
    }
  }

  finish(): AssessmentResult {
    this.pack();
    const names = [...this.stations.keys()];
    const { spans, silences, claims, newestFrame } = this.foldFrames();
    claims.push(...this.almanacs.flatMap(fileClaims));
    const alarms = this.watch(silences, names);
    const ballots = claims.filter((claim) => claim.kind === 'configuration');
    const configurations = configurationSpans(ballots, ALL_TIME);
    const misfiled = findMisfiled(this.records);
    const records = this.records.filter((record) => !misfiled.has(record));
    const intervals = spans.flatMap((own, prn) => {
      const ofSatellite = <T extends { prn: number }>(all: readonly T[]): T[] => all.filter((each) => each.prn === prn);
      const evidence = {
        prn,
        spans: own,
        alarms: ofSatellite(alarms),
        configurations: ofSatellite(configurations),
        records: ofSatellite(records),
      };
      return composeHistory(evidence, ALL_TIME, this.profile);
    });
    const latest = this.records.reduce(
      (newest, { time }) => (time <= this.now ? Math.max(newest, time) : newest),
      newestFrame,
    );
    const { futureFrames, almanacs, notices } = this;
    return {
      ...{ intervals, futureFrames, configurations, claims, misfiled, almanacs, notices },
      latest: latest < 0 ? undefined : latest,
      nameOf: (number) => names[number],
      copiesAt: (prn, signal, time) => this.unpack(blockKey(prn, signal, time)),
    };
  }

  private stationSet(name: string): StationSet {
    let station = this.stations.get(name);
    if (station === undefined) this.stations.set(name, (station = stationSetOf(this.stations.size)));
    return station;
  }

  private pack(): void {
    for (const [key, arrived] of this.loose) {
      const copies = this.packed.has(key) ? this.unpack(key) : arrived;
      if (copies !== arrived) for (const copy of arrived) addCopy(copies, copy, copy.stations);
      this.packed.set(key, packCopies(blockAddress(key).start, copies));
    }
    this.loose.clear();
    this.looseFrames = 0;
  }

  private unpack(key: number): Copy[] {
    const packed = this.packed.get(key);
    return packed ? unpackCopies(blockAddress(key), packed) : [];
  }

  private foldFrames(): FoldedFrames {
    const spans = Array.from({ length: MAX_PRN + 1 }, (): Record<Signal, Span[]> => ({
      L1CA: [],
      L1C: [],
      L2C: [],
      L5: [],
    }));
    const folded: FoldedFrames = { spans, silences: [], claims: [], newestFrame: -1 };
    // A verdict may hold into the block after the last frame.
    const keys = Float64Array.from(new Set([...this.packed.keys()].flatMap((key) => [key, key + 1]))).sort();
    let state: SignalState | null = null;
    let unresumed: Silence | undefined;
    keys.forEach((key, index) => {
      const address = blockAddress(key);
      const slots = slotsOf(this.unpack(key), this.profile);
      const block = foldBlock(address, state, slots, this.profile);
      state = block.state;
      spans[address.prn][address.signal].push(...block.spans);
      folded.claims.push(...configurationClaims(address, slots), ...dataSetClaims(address, block));
      folded.newestFrame = Math.max(folded.newestFrame, slots.at(-1)?.time ?? -1);

      if (unresumed && slots.length > 0) folded.silences.push({ ...unresumed, resumedAt: slots[0].time });
      if (slots.length > 0) unresumed = undefined;
      for (const silence of block.silences) {
        if (silence.resumedAt === undefined) unresumed = silence;
        else folded.silences.push(silence);
      }
      if (!isSameTrack(key, keys[index + ALMANAC_BLOCKS])) folded.claims.push(...almanacClaims(address, slots));
      if (unresumed && !isSameTrack(key, keys[index + 1])) {
        folded.silences.push(unresumed);
        unresumed = undefined;
      }
    });
    return folded;
  }

  private watch(silences: readonly Silence[], names: readonly string[]): UntrackableAlarm[] {
    if (this.positions.size < 2) return [];
    const activities = new Map<number, Activity>();
    const activityAt = (signal: Signal, time: GpsTime): Activity => {
      const known = activities.get(blockKey(0, signal, time));
      if (known) return known;
      const activity = noActivity(signal);
      for (let prn = 1; prn <= MAX_PRN; prn++) {
        noteActivity(activity, signal, slotsOf(this.unpack(blockKey(prn, signal, time)), this.profile));
      }
      activities.set(blockKey(0, signal, time), activity);
      return activity;
    };
    return silences.flatMap((silence) => {
      const alarm = untrackable(silence, {
        positionsOf: (station) => this.positions.get(names[station]) ?? [],
        receiving: (time) => activityAt(silence.signal, time)[activityIndex(silence.signal, time)],
      });
      return alarm ?? [];
    });
  }
}

interface FoldedFrames {
  /** By PRN. */
  readonly spans: readonly Record<Signal, Span[]>[];
  readonly silences: Silence[];
  readonly claims: Claim[];
  newestFrame: GpsTime;
}

function isSameTrack(key: number, other: number | undefined): boolean {
  if (other === undefined) return false;
  const [a, b] = [blockAddress(key), blockAddress(other)];
  return a.prn === b.prn && a.signal === b.signal;
}
