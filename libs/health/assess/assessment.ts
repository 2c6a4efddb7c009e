import { EVERY_PRN, type GpsTime, type Signal, SIGNALS } from '#gps';
import { type Activity, activityIndex, noActivity, noteActivity } from '../network/activity.js';
import { admitFrame } from '../frames/admission.js';
import { blockKey, type Copy } from '../frames/blocks.js';
import { type Claim, fileClaims } from '../network/claims.js';
import { composeHistory } from '../history/compose.js';
import { type ConfigurationSpan, configurationSpans } from '../network/configuration.js';
import type { Dropout } from '../fold/fold.js';
import { foldTrack } from './fold-track.js';
import { FrameTable } from '../frames/frame-table.js';
import { findMisfiled } from '../archive/misfiled.js';
import type {
  AlmanacRead,
  FrameReceived,
  Notice,
  Observation,
  RecordRead,
  StationLocated,
} from '../model/observations.js';
import { slotsOf } from '../fold/slots.js';
import { NO_STATIONS, type StationSet, stationSetOf } from '../model/stations.js';
import { untrackable, type UntrackableAlarm } from '../network/untrackable.js';
import type { Interval, Period, Profile } from '../model/verdict.js';
import type { StationNamer } from '../history/views.js';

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

/** Judges a set of observations in memory, by the same fold as the server. */
export class Assessment {
  private readonly profile: Profile;
  private readonly now: GpsTime;
  private readonly stations = new Map<string, StationSet>();
  private lastStation = { name: '', set: NO_STATIONS };
  private readonly frames = new FrameTable();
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
        case 'frame':
          this.addFrame(observation);
          break;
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
    const { frames, profile, futureFrames, almanacs, notices } = this;
    const names = [...this.stations.keys()];
    const satellites = EVERY_PRN.map((prn) => SIGNALS.map((signal) => foldTrack(frames.track(prn, signal), profile)));
    const tracks = satellites.flat();
    const claims = [...tracks.flatMap((track) => track.claims), ...almanacs.flatMap(fileClaims)];
    const alarms = this.watch(
      tracks.flatMap((track) => track.dropouts),
      names,
    );
    const configurations = configurationSpans(
      claims.filter((claim) => claim.kind === 'configuration'),
      ALL_TIME,
    );
    const misfiled = findMisfiled(this.records);
    const records = this.records.filter((record) => !misfiled.has(record));

    const intervals = EVERY_PRN.flatMap((prn) => {
      const own = <T extends { prn: number }>(all: readonly T[]): T[] => all.filter((each) => each.prn === prn);
      const [L1CA, L1C, L2C, L5] = satellites[prn - 1].map((track) => track.spans);
      const spans = { L1CA, L1C, L2C, L5 };
      const evidence = { prn, spans, alarms: own(alarms), configurations: own(configurations), records: own(records) };
      return composeHistory(evidence, ALL_TIME, profile);
    });
    const times = [
      ...tracks.flatMap((track) => track.lastSlot ?? []),
      ...this.records.map(({ time }) => time).filter((time) => time <= this.now),
    ];
    return {
      ...{ intervals, futureFrames, configurations, claims, misfiled, almanacs, notices },
      latest: times.length > 0 ? times.reduce((a, b) => Math.max(a, b)) : undefined,
      nameOf: (number) => names[number],
      copiesAt: (prn, signal, time) => frames.track(prn, signal).copiesAt(time),
    };
  }

  private addFrame(received: FrameReceived): void {
    const frame = admitFrame(received, this.now);
    if (frame !== received) this.futureFrames++;
    const name = frame.station;
    if (name !== this.lastStation.name) {
      this.lastStation = { name, set: this.stations.get(name) ?? stationSetOf(this.stations.size) };
      this.stations.set(name, this.lastStation.set);
    }
    this.frames.track(frame.prn, frame.signal).add(frame, this.lastStation.set);
  }

  private watch(dropouts: readonly Dropout[], names: readonly string[]): UntrackableAlarm[] {
    if (this.positions.size < 2) return [];
    const activities = new Map<number, Activity>();
    const activityAt = (signal: Signal, time: GpsTime): Activity => {
      const known = activities.get(blockKey(0, signal, time));
      if (known) return known;
      const activity = noActivity(signal);
      for (const prn of EVERY_PRN) {
        noteActivity(activity, signal, slotsOf(this.frames.track(prn, signal).copiesAt(time), this.profile));
      }
      activities.set(blockKey(0, signal, time), activity);
      return activity;
    };
    return dropouts.flatMap((dropout) => {
      const alarm = untrackable(dropout, {
        positionsOf: (station) => this.positions.get(names[station]) ?? [],
        receiving: (time) => activityAt(dropout.signal, time)[activityIndex(dropout.signal, time)],
      });
      return alarm ?? [];
    });
  }
}
