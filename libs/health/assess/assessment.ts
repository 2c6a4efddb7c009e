import { bySignal, EVERY_PRN, type GpsTime, HOUR_SECONDS, type Signal } from '#gps';
import type { Listening } from '../advisories/advisory.js';
import { listeningAfter } from '../advisories/not-heard.js';
import { type DeliveredRecord, isAdmitted, isImpossible } from '../archive/admission.js';
import { findMisfiled } from '../archive/misfiled.js';
import { type SetInForce, setsInForce } from '../archive/records.js';
import type { Dropout } from '../fold/fold.js';
import type { JudgedCopy } from '../fold/slots.js';
import { admitFrame } from '../frames/admission.js';
import { BLOCK_SECONDS, blockStart, type Copy } from '../frames/blocks.js';
import { FrameTable } from '../frames/frame-table.js';
import { composeHistory } from '../history/compose.js';
import type { StationNamer } from '../history/views.js';
import type {
  AlmanacRead,
  Evidence,
  FrameReceived,
  Notice,
  RecordRead,
  StationLocated,
} from '../model/observations.js';
import { HOLD_SECONDS, type Profile, type RuleSettings } from '../model/settings.js';
import { NO_STATIONS, type StationSet, stationSetOf } from '../model/stations.js';
import type { Interval, Period } from '../model/verdict.js';
import { activityIndex } from '../network/activity.js';
import { type AlmanacClaim, almanacClaims, type Claim, fileClaims } from '../network/claims.js';
import { type ConfigurationSpan, configurationSpans } from '../network/configuration.js';
import { type RangeDropout, untrackableByRanges } from '../network/range-dropout.js';
import { untrackable, type UntrackableAlarm } from '../network/untrackable.js';
import { SiteMap } from '../sites/site-map.js';
import { staysOf } from '../sites/stays.js';
import { FoldedTrack, historyOfTracks } from './fold-track.js';
import { ScreenedFrames } from './screened-frames.js';

export interface AssessmentOptions {
  readonly profile?: Profile;
  /** How long a verdict holds after the last reported slot. */
  readonly holdSeconds?: number;
  /** The present. Given this, frames and records dated after it are not judged, and no record vouches for later. */
  readonly now?: GpsTime;
}

export interface AssessmentResult {
  /** By satellite, then subject, then time. */
  readonly intervals: readonly Interval[];
  readonly nameOf: StationNamer;
  readonly siteMap: SiteMap;
  /** The newest frame or record that was judged. */
  readonly latest: GpsTime | undefined;
  readonly futureFrames: number;
  readonly configurations: readonly ConfigurationSpan[];
  /** Broadcast almanacs are those of each signal's last half hour. `almanacsIn` gives those of any period. */
  readonly claims: readonly Claim[];
  /** Each record that was set aside, with the PRN whose orbit it holds. */
  readonly misfiled: ReadonlyMap<RecordRead, number>;
  /** Those that were set aside because their message cannot carry them. */
  readonly impossible: readonly RecordRead[];
  /** The rest. */
  readonly records: readonly RecordRead[];
  readonly listening: readonly Listening[];
  readonly almanacs: readonly AlmanacRead[];
  readonly notices: readonly Notice[];
  /** The distinct frames of one block, as they were logged. */
  copiesAt(prn: number, signal: Signal, time: GpsTime): Copy[];
  /** The same, with what became of each. */
  outcomesAt(prn: number, signal: Signal, time: GpsTime): JudgedCopy[];
  almanacsIn(period: Period): AlmanacClaim[];
  /** Which archive set speaks for a signal when, in time order. */
  setsInForce(prn: number, signal: Signal): SetInForce[];
  /** The same result, in which these witness `untrackable` too. Each satellite's are in time order. */
  withDropouts(dropouts: readonly RangeDropout[]): AssessmentResult;
}

const ALL_TIME: Period = { from: -Infinity, to: Infinity };
const LAST_ALMANACS_SECONDS = HOUR_SECONDS / 2;

/** Judges a set of observations in memory, by the same fold as the server. */
export class Assessment {
  private readonly settings: RuleSettings;
  private readonly now: GpsTime;
  private readonly stations = new Map<string, number>();
  private lastStation = { name: '', set: NO_STATIONS };
  private readonly frames = new FrameTable();
  private futureFrames = 0;
  private readonly positions = new Map<string, StationLocated[]>();
  /** The names of the files that have each digest. */
  private readonly contents = new Map<string, string[]>();
  private readonly records: DeliveredRecord[] = [];
  private readonly almanacs: AlmanacRead[] = [];
  private readonly notices: Notice[] = [];

  constructor({ profile = 'is-gps', holdSeconds = HOLD_SECONDS, now = 2 ** 31 - 1 }: AssessmentOptions = {}) {
    this.settings = { profile, holdSeconds };
    this.now = now;
  }

  add(observations: readonly Evidence[]): void {
    for (const observation of observations) {
      switch (observation.type) {
        case 'frame':
          this.addFrame(observation);
          break;
        case 'position':
          append(this.positions, observation.station, observation);
          break;
        case 'content':
          append(this.contents, observation.digest, observation.station);
          break;
        case 'record':
          this.records.push(Object.assign({}, observation, { deliveredAt: Math.floor(this.now) }));
          break;
        case 'almanac':
          this.almanacs.push(observation);
          break;
        case 'notice':
          this.notices.push(observation.notice);
          break;
        default:
          observation satisfies never;
      }
    }
  }

  finish(): AssessmentResult {
    const { futureFrames, almanacs, notices } = this;
    // A station that sent no frames may still witness a dropout.
    for (const name of this.positions.keys()) this.setOf(name);
    const names = [...this.stations.keys()];
    const nameOf: StationNamer = (number) => names[number];
    const siteMap = this.siteMap();
    const context = { ...this.settings, siteMap };
    const frames = new ScreenedFrames(this.frames, siteMap, this.settings);
    const admitted = this.records.filter(isAdmitted);
    const misfiled = findMisfiled(admitted);
    const records = admitted.filter((record) => !misfiled.has(record));
    const satellites = EVERY_PRN.map((prn) =>
      bySignal((signal) => {
        const track = this.frames.track(prn, signal);
        return new FoldedTrack(track, frames, frames.steadyRunsOf(track));
      }),
    );
    const tracks = satellites.flatMap((satellite) => Object.values(satellite));
    const claims = [
      ...tracks.flatMap((track) => track.claims),
      ...almanacs.flatMap(fileClaims),
      ...this.broadcastAlmanacs(frames, (starts) => starts.slice(-LAST_ALMANACS_SECONDS / BLOCK_SECONDS)),
    ];
    const alarms = this.watch(
      tracks.flatMap((track) => track.dropouts),
      frames,
      siteMap,
      nameOf,
    );
    const configurations = configurationSpans(
      claims.filter((claim) => claim.kind === 'configuration'),
      ALL_TIME,
    );

    const historyOf = (prn: number, dropouts: readonly RangeDropout[] = []): Interval[] => {
      const folded = satellites[prn - 1];
      const byRanges = untrackableByRanges(dropouts, folded.L1CA.spans, (some) => this.setOfAll(some));
      const own = {
        alarms: [...ofPrn(alarms, prn), ...byRanges],
        configurations: ofPrn(configurations, prn),
        records: ofPrn(records, prn),
      };
      return historyOfTracks(folded, (spans) => composeHistory({ prn, spans, ...own }, ALL_TIME, context));
    };
    const histories = EVERY_PRN.map((prn) => historyOf(prn));
    const intervals = histories.flat();
    const times = [...tracks.flatMap((track) => track.lastSlot ?? []), ...admitted.map(({ time }) => time)];
    const result: AssessmentResult = {
      ...{ intervals, nameOf, siteMap, futureFrames, configurations, claims, misfiled, records, almanacs, notices },
      impossible: this.records.filter(isImpossible),
      listening: this.listening(frames, siteMap, nameOf),
      latest: times.length > 0 ? times.reduce((a, b) => Math.max(a, b)) : undefined,
      copiesAt: (prn, signal, time) => this.frames.track(prn, signal).copiesAt(time),
      outcomesAt: (prn, signal, time) => frames.outcomesAt(prn, signal, time),
      almanacsIn: ({ from, to }) =>
        this.broadcastAlmanacs(frames, (starts) =>
          starts.filter((start) => start >= blockStart(from) && start < to),
        ).filter(({ time }) => time >= from && time < to),
      setsInForce: (prn, signal) => setsInForce(ofPrn(records, prn), signal, context),
      withDropouts: (dropouts) => ({
        ...result,
        intervals: EVERY_PRN.flatMap((prn, index) => {
          const own = ofPrn(dropouts, prn);
          return own.length > 0 ? historyOf(prn, own) : histories[index];
        }),
      }),
    };
    return result;
  }

  private addFrame(received: FrameReceived): void {
    const frame = admitFrame(received, this.now);
    if (frame !== received) this.futureFrames++;
    if (frame.station !== this.lastStation.name)
      this.lastStation = { name: frame.station, set: this.setOf(frame.station) };
    this.frames.track(frame.prn, frame.signal).add(frame, this.lastStation.set);
  }

  private setOf(name: string): StationSet {
    const number = this.stations.get(name) ?? this.stations.size;
    this.stations.set(name, number);
    return stationSetOf(number);
  }

  private setOfAll(names: readonly string[]): StationSet {
    return names.reduce((all, name) => all | this.setOf(name), NO_STATIONS);
  }

  private siteMap(): SiteMap {
    const stays = new Map([...this.positions].map(([name, reports]) => [name, staysOf(reports)]));
    return new SiteMap({ stays, groups: [...this.contents.values()], numberOf: (name) => this.stations.get(name) });
  }

  /** Those in the blocks that `choose` picks from each track's. */
  private broadcastAlmanacs(frames: ScreenedFrames, choose: (starts: GpsTime[]) => GpsTime[]): AlmanacClaim[] {
    return this.frames.tracks.flatMap((track) =>
      choose(track.blockStarts()).flatMap((start) => {
        const address = { prn: track.prn, signal: track.signal, start };
        return almanacClaims(address, frames.blockAt(address).slots);
      }),
    );
  }

  private watch(
    dropouts: readonly Dropout[],
    frames: ScreenedFrames,
    siteMap: SiteMap,
    nameOf: StationNamer,
  ): UntrackableAlarm[] {
    if (this.positions.size < 2) return [];
    return dropouts.flatMap((dropout) => {
      const { signal, since } = dropout;
      const alarm = untrackable(dropout, {
        sites: siteMap.at(since).sites,
        positionsOf: (station) => this.positions.get(nameOf(station)) ?? [],
        receiving: (time) => frames.activityAt(signal, time)[activityIndex(signal, time)],
      });
      return alarm ?? [];
    });
  }

  private listening(frames: ScreenedFrames, siteMap: SiteMap, nameOf: StationNamer): Listening[] {
    if (this.positions.size < 2) return [];
    const starts = new Set(EVERY_PRN.flatMap((prn) => this.frames.track(prn, 'L1CA').blockStarts()));
    return [...starts].map((start) => listeningAfter(start, frames.activityAt('L1CA', start), siteMap, nameOf));
  }
}

function append<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  (lists.get(key) ?? lists.set(key, []).get(key))?.push(item);
}

function ofPrn<Item extends { readonly prn: number }>(all: readonly Item[], prn: number): Item[] {
  return all.filter((each) => each.prn === prn);
}
