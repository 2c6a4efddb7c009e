import { fromUnixMs, type GpsTime, type Ecef } from '#gps';
import {
  addFrame,
  DistinctFrames,
  stationSetOfAll,
  admitFrame,
  type ContentRead,
  type Copy,
  type Delivery,
  type Notice,
  type Observation,
  type RecordRead,
  timeOfObservation,
} from '#health';
import type { EpochMeasured, RangedDelivery } from '#ranging';
import type { AlmanacFile } from '../database/entities.js';
import type { SentDocument } from './documents.js';
import { type ImportPiece, importPiecesIn } from './imports.js';
import type { Contact } from './contacts.js';
import type { StationDirectory } from './stations.js';

export interface PositionReport {
  readonly station: number;
  readonly time: GpsTime;
  readonly position: Ecef;
}

/** Deliveries sorted by where they are stored. This is the work that grows with the network, and it needs no lock. */
export interface Batch {
  /** By `blockKey`. */
  readonly blocks: Map<number, Copy[]>;
  readonly positions: PositionReport[];
  readonly records: { readonly record: RecordRead; readonly receivedAt: number; readonly live: boolean }[];
  readonly contents: ContentRead[];
  readonly almanacs: SentDocument<AlmanacFile>[];
  readonly notices: SentDocument<Notice>[];
  readonly imports: ImportPiece[];
  readonly contacts: Map<number, Contact>;
}

/** Receivers are stations. A file of records or notices is only a source. */
export function stationsIn(deliveries: readonly Delivery[]): Set<string> {
  const names = new Set<string>();
  for (const delivery of deliveries) {
    let last = '';
    for (const { type, station } of withEpochs(delivery)) {
      if (station !== last && isOfStation(type, delivery.live)) names.add((last = station));
    }
  }
  return names;
}

/** Pseudoranges are stored elsewhere, but they too show that a station is alive. */
function withEpochs({ observations, ranging }: RangedDelivery): readonly (Observation | EpochMeasured)[] {
  return ranging ? [...observations, ...ranging.filter((input) => input.type === 'epoch')] : observations;
}

const IS_OF_STATION: Readonly<Record<Observation['type'] | 'epoch', 'always' | 'live' | 'never'>> = {
  frame: 'always',
  position: 'always',
  epoch: 'always',
  record: 'live',
  almanac: 'never',
  notice: 'never',
};

function isOfStation(type: keyof typeof IS_OF_STATION, live: boolean): boolean {
  return IS_OF_STATION[type] === 'always' || (live && IS_OF_STATION[type] === 'live');
}

export function sortDeliveries(deliveries: readonly Delivery[], stations: StationDirectory, now: number): Batch {
  const batch: Batch = {
    blocks: new Map(),
    positions: [],
    records: [],
    contents: deliveries.flatMap(({ contents = [] }) => contents),
    almanacs: [],
    notices: [],
    imports: importPiecesIn(deliveries, now),
    contacts: new Map(),
  };
  const frames = new DistinctFrames<number>();
  for (const delivery of deliveries) {
    const { live } = delivery;
    const receivedAt = Math.min(delivery.receivedAt, now);
    const arrival = fromUnixMs(receivedAt);
    let name: string | undefined;
    let contact = newContact();
    let station = 0;
    for (const observation of withEpochs(delivery)) {
      if (observation.station !== name && isOfStation(observation.type, live)) {
        name = observation.station;
        station = stations.numberOf(name);
        contact = contactOf(batch, station);
        contact.heardAt = Math.max(contact.heardAt, receivedAt);
        if (live) contact.liveAt = Math.max(contact.liveAt ?? 0, receivedAt);
      }
      switch (observation.type) {
        case 'frame': {
          const frame = admitFrame(observation, arrival);
          frames.add(frame, station);
          if (frame.mislabelled || frame.time <= (contact.lastFrame ?? -1)) break;
          contact.lastFrame = frame.time;
          if (live) contact.latency = arrival - frame.time;
          break;
        }
        case 'position':
          batch.positions.push({ ...observation, station: stations.numberOf(observation.station) });
          break;
        case 'record':
          batch.records.push({ record: observation, receivedAt, live });
          break;
        case 'almanac': {
          const { type, format, time, entries } = observation;
          batch.almanacs.push({ body: { type, format, time, entries }, source: observation.station, time });
          break;
        }
        case 'notice':
          batch.notices.push({
            body: observation.notice,
            source: observation.station,
            time: timeOfObservation(observation),
          });
          break;
        case 'epoch':
          break;
        default:
          observation satisfies never;
      }
    }
  }
  for (const { frame, receivers } of frames.all) addFrame(batch.blocks, frame, stationSetOfAll(receivers));
  return batch;
}

function newContact(): Contact {
  return { heardAt: 0, liveAt: null, lastFrame: null, latency: null };
}

function contactOf({ contacts }: Batch, station: number): Contact {
  let contact = contacts.get(station);
  if (!contact) contacts.set(station, (contact = newContact()));
  return contact;
}
