import { fromUnixMs, type GpsTime, type Ecef } from '#gps';
import {
  admitFrame,
  type ContentRead,
  type Copy,
  type Delivery,
  type FrameReceived,
  type Notice,
  type Observation,
  pooledIn,
  type RecordRead,
  timeOfObservation,
} from '#health';
import type { RangedDelivery } from '#ranging';
import type { AlmanacFile } from '../database/entities.js';
import type { SentDocument } from './documents.js';
import { FrameSorter } from './frame-sorter.js';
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
    for (let index = 0; index < pooled.items.length; index = pooled.endOfRun(index)) {
      if (isOfStation(pooled.items[index].type, delivery.live))
        for (const name of pooled.audienceAt(index)) names.add(name);
    }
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
  const batch: Omit<Batch, 'blocks'> = {
    positions: [],
    records: [],
    contents: deliveries.flatMap(({ contents = [] }) => contents),
    almanacs: [],
    notices: [],
    imports: importPiecesIn(deliveries, now),
    contacts: new Map(),
  };
  const frames = new FrameSorter();
  const numberOf = (name: string): number => stations.numberOf(name);
  for (const delivery of deliveries) {
    const [{ live }, pooled] = [delivery, pooledIn(delivery)];
    const receivedAt = Math.min(delivery.receivedAt, now);
    const arrival = fromUnixMs(receivedAt);
    const { items } = pooled;
    const isShared = pooled.size > items.length;
    for (let index = 0; index < items.length;) {
      const [first, end] = [items[index], pooled.endOfRun(index)];
      const audience = pooled.audienceAt(index);
      const numbers = isOfStation(first.type, live) ? audience.map(numberOf) : [];
      let lastFrame = -1;
      for (; index < end; index++) {
        const observation = items[index];
        if (observation.type !== 'frame') {
          addOther(batch, observation, numbers[0], { receivedAt, live });
          continue;
        }
        const frame = admitFrame(observation, arrival);
        if (isShared) frames.addShared(frame, numbers);
        else frames.add(frame, numbers[0]);
        if (!frame.mislabelled && frame.time > lastFrame) lastFrame = frame.time;
      }
      for (const station of numbers) {
        const contact = noteContact(batch, station, receivedAt, live);
        if (lastFrame <= (contact.lastFrame ?? -1)) continue;
        contact.lastFrame = lastFrame;
        if (live) contact.latency = arrival - lastFrame;
      }
    }
    for (const measurer of measurersIn(delivery)) noteContact(batch, numberOf(measurer), receivedAt, live);
  }
  return { ...batch, blocks: frames.finish() };
}

/** `station` is the number of its station, if it is of one. */
function addOther(
  batch: Omit<Batch, 'blocks'>,
  observation: Exclude<Observation, FrameReceived>,
  station: number,
  arrival: Pick<Delivery, 'receivedAt' | 'live'>,
): void {
  switch (observation.type) {
    case 'position':
      batch.positions.push({ ...observation, station });
      break;
    case 'record':
      batch.records.push({ record: observation, ...arrival });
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

function newContact(): Contact {
  return { heardAt: 0, liveAt: null, lastFrame: null, latency: null };
}

function noteContact(
  { contacts }: Pick<Batch, 'contacts'>,
  station: number,
  receivedAt: number,
  live: boolean,
): Contact {
  let contact = contacts.get(station);
  if (!contact) contacts.set(station, (contact = newContact()));
  contact.heardAt = Math.max(contact.heardAt, receivedAt);
  if (live) contact.liveAt = Math.max(contact.liveAt ?? 0, receivedAt);
  return contact;
}
