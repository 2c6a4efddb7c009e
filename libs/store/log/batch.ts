import { fromUnixMs, type GpsTime, type Ecef } from '#gps';
import {
  addCopy,
  admitFrame,
  blockKey,
  type ContentRead,
  type Copy,
  DistinctFrames,
  NO_STATIONS,
  type Notice,
  type Observation,
  pooledIn,
  type Received,
  type RecordRead,
  stationSetOfAll,
  timeOfObservation,
} from '#health';
import type { RangedDelivery } from '#ranging';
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
export function stationsIn(deliveries: readonly RangedDelivery[]): Set<string> {
  const names = new Set<string>();
  for (const delivery of deliveries) {
    const pooled = pooledIn(delivery);
    let last = '';
    pooled.items.forEach(({ type }, index) => {
      const name = pooled.stationAt(index);
      if (name !== last && isOfStation(type, delivery.live)) names.add((last = name));
    });
    for (const name of measurersIn(delivery)) names.add(name);
  }
  return names;
}

/** Pseudoranges are stored elsewhere, but they too show that a station is alive. */
function measurersIn({ ranging = [] }: RangedDelivery): string[] {
  return ranging.filter(({ type }) => type === 'epoch').map(({ station }) => station);
}

const IS_OF_STATION: Readonly<Record<Observation['type'], 'always' | 'live' | 'never'>> = {
  frame: 'always',
  position: 'always',
  record: 'live',
  almanac: 'never',
  notice: 'never',
};

function isOfStation(type: Observation['type'], live: boolean): boolean {
  return IS_OF_STATION[type] === 'always' || (live && IS_OF_STATION[type] === 'live');
}

export function sortDeliveries(deliveries: readonly RangedDelivery[], stations: StationDirectory, now: number): Batch {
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
    const [{ live }, pooled] = [delivery, pooledIn(delivery)];
    const receivedAt = Math.min(delivery.receivedAt, now);
    const arrival = fromUnixMs(receivedAt);
    let name: string | undefined;
    let contact = newContact();
    let station = 0;
    for (let index = 0; index < pooled.items.length; index++) {
      const observation = pooled.items[index];
      if (pooled.stationAt(index) !== name && isOfStation(observation.type, live)) {
        name = pooled.stationAt(index);
        station = stations.numberOf(name);
        contact = noteContact(batch, station, receivedAt, live);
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
          batch.positions.push({ ...observation, station });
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
        default:
          observation satisfies never;
      }
    }
    for (const measurer of measurersIn(delivery)) noteContact(batch, stations.numberOf(measurer), receivedAt, live);
  }
  for (const entries of frames.byBlock()) {
    const { prn, signal, time } = entries[0].frame;
    batch.blocks.set(blockKey(prn, signal, time), copiesOf(entries));
  }
  return batch;
}

function copiesOf(entries: readonly Received<number>[]): Copy[] {
  const copies: Copy[] = [];
  let last = { receivers: [] as readonly number[], stations: NO_STATIONS };
  for (const { frame, receivers } of entries) {
    // The same stations nearly always have the next frame too.
    const isSame =
      receivers.length === last.receivers.length && receivers.every((each, at) => each === last.receivers[at]);
    if (!isSame) last = { receivers, stations: stationSetOfAll(receivers) };
    addCopy(copies, frame, last.stations);
  }
  return copies;
}

function newContact(): Contact {
  return { heardAt: 0, liveAt: null, lastFrame: null, latency: null };
}

function noteContact({ contacts }: Batch, station: number, receivedAt: number, live: boolean): Contact {
  let contact = contacts.get(station);
  if (!contact) contacts.set(station, (contact = newContact()));
  contact.heardAt = Math.max(contact.heardAt, receivedAt);
  if (live) contact.liveAt = Math.max(contact.liveAt ?? 0, receivedAt);
  return contact;
}
