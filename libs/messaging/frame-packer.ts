import { isPrn } from '#gps';
import {
  type Audience,
  type FrameReceived,
  FrameTable,
  isStationName,
  NO_STATIONS,
  type Observation,
  stationNumbers,
  type StationSet,
  stationSetOf,
} from '#health';
import { MAX_PACKED_OBSERVATIONS, type PackedFrame, packFrames } from './packed-frames.js';

/** The names of so many fit one message, however long they are. */
const MAX_AUDIENCE = 1000;

/** Gathers the frames of files for packed messages. It keeps no object of theirs, so they cost the garbage collector nothing. */
export class FramePacker {
  distinct = 0;
  /** Further copies of those. */
  repeats = 0;
  private readonly table = new FrameTable();
  private readonly names: string[] = [];
  private readonly sets = new Map<string, StationSet>();
  private last = { name: '', set: NO_STATIONS };

  /** Returns the observations that cannot be packed. */
  take(observations: readonly Observation[]): Observation[] {
    return observations.filter((observation) => observation.type !== 'frame' || !this.add(observation));
  }

  /** Block by block in time order, so that no satellite seems to have stopped if the server commits only some at a time. */
  messages(receivedAt: number): Buffer[] {
    const blocks = this.table.tracks.flatMap((track) => track.blockStarts().map((start) => ({ track, start })));
    const audiencesOf = this.audienceFinder();
    const messages: Buffer[] = [];
    let [frames, size] = [[] as PackedFrame[], 0];
    for (const { track, start } of blocks.sort((a, b) => a.start - b.start)) {
      for (const frame of track.copiesAt(start)) {
        for (const audience of audiencesOf(frame.stations)) {
          if (size + audience.length > MAX_PACKED_OBSERVATIONS) {
            messages.push(...packFrames(frames, receivedAt));
            [frames, size] = [[], 0];
          }
          frames.push({ prn: track.prn, frame, audience });
          size += audience.length;
        }
      }
    }
    return size > 0 ? [...messages, ...packFrames(frames, receivedAt)] : messages;
  }

  /** Not a frame that the server would refuse, nor one of a time that only a wrong week can give. */
  private add(frame: FrameReceived): boolean {
    const { station, prn, signal, time } = frame;
    if (station !== this.last.name) this.last = { name: station, set: this.setOf(station) };
    if (this.last.set === NO_STATIONS || !isPrn(prn) || (time & 0x7fffffff) !== time) return false;
    if (this.table.track(prn, signal).add(frame, this.last.set)) this.distinct++;
    else this.repeats++;
    return true;
  }

  private setOf(name: string): StationSet {
    const set = this.sets.get(name) ?? (isStationName(name) ? stationSetOf(this.names.push(name) - 1) : NO_STATIONS);
    this.sets.set(name, set);
    return set;
  }

  /** Equal sets get the same lists. */
  private audienceFinder(): (stations: StationSet) => readonly Audience[] {
    const known = new Map<string, Audience[]>();
    let last = { stations: NO_STATIONS, audiences: [] as Audience[] };
    return (stations) => {
      if (stations === last.stations) return last.audiences;
      const key = stations.toString(32);
      const audiences = known.get(key) ?? this.audiencesOf(stations);
      known.set(key, audiences);
      return (last = { stations, audiences }).audiences;
    };
  }

  private audiencesOf(stations: StationSet): Audience[] {
    const names = stationNumbers(stations).map((number) => this.names[number]);
    return Array.from({ length: Math.ceil(names.length / MAX_AUDIENCE) }, () => names.splice(0, MAX_AUDIENCE));
  }
}
