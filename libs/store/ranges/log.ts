import { fromUnixMs, type GpsTime } from '#gps';
import { blockStart, FUTURE_TOLERANCE_SECONDS, pooledIn } from '#health';
import {
  type AntennaRead,
  EPOCH_SECONDS,
  epochSlot,
  ionosphereIn,
  type IonosphereRead,
  keepEpoch,
  packEpoch,
  type PreciseEpochRead,
  type RangedDelivery,
} from '#ranging';
import { digestOf } from '../database/digest.js';
import { columns, query, write } from '../database/sql.js';
import type { Revision } from '../tables/revision.js';

/** What deliveries hold for range monitoring, sorted by where it is stored. Making it needs no lock. */
export interface RangeBatch {
  readonly epochs: readonly { readonly station: string; readonly slot: number; readonly packed: Uint8Array }[];
  readonly models: readonly IonosphereRead[];
  readonly precise: readonly PreciseEpochRead[];
  readonly antennas: readonly AntennaRead[];
}

/** Like a frame, an epoch or a model cannot arrive before its time. One that does is left out. */
export function sortRanging(deliveries: readonly RangedDelivery[], now: number): RangeBatch {
  const inputs = deliveries.flatMap((delivery) => {
    const { ranging = [], receivedAt } = delivery;
    const latest = fromUnixMs(Math.min(receivedAt, now)) + FUTURE_TOLERANCE_SECONDS;
    const heard = ionosphereIn(pooledIn(delivery)).filter(({ time }) => time <= latest);
    return [...heard, ...ranging.filter((input) => input.type !== 'epoch' || input.time <= latest)];
  });
  const byStation = new Map<string, Map<number, Uint8Array>>();
  for (const input of inputs) {
    if (input.type !== 'epoch') continue;
    const slots = byStation.get(input.station) ?? new Map<number, Uint8Array>();
    byStation.set(input.station, slots);
    keepEpoch(slots, epochSlot(input.time), packEpoch(input));
  }
  return {
    epochs: [...byStation].flatMap(([station, slots]) =>
      [...slots].map(([slot, packed]) => ({ station, slot, packed })),
    ),
    models: inputs.filter((input) => input.type === 'ionosphere'),
    precise: inputs.filter((input) => input.type === 'precise'),
    antennas: inputs.filter((input) => input.type === 'antenna'),
  };
}

export interface AppendedEpochs {
  /** The start of each slot that has a new epoch. */
  readonly added: readonly { readonly station: string; readonly time: GpsTime }[];
  /** Epochs that were left out because retention had already dropped those around them. */
  readonly expired: number;
}

export async function appendEpochs(revision: Revision, epochs: RangeBatch['epochs']): Promise<AppendedEpochs> {
  if (epochs.length === 0) return { added: [], expired: 0 };
  const blockOf = ({ slot }: { slot: number }): GpsTime => blockStart(slot * EPOCH_SECONDS);
  const open = await query<{ starts: GpsTime }>(
    revision.sql,
    `INSERT INTO range_block (starts, written_at) SELECT unnest($1::int[]), $2
     ON CONFLICT (starts) DO UPDATE SET written_at = $2 WHERE NOT range_block.sealed RETURNING starts`,
    [[...new Set(epochs.map(blockOf))], revision.recordedAt],
  );
  const starts = new Set(open.map((row) => row.starts));
  const kept = epochs.filter((epoch) => starts.has(blockOf(epoch)));
  const added = await query<{ station: string; time: GpsTime }>(
    revision.sql,
    `WITH written AS (
       INSERT INTO range_epoch (station, slot, packed)
       SELECT id, slot, packed FROM unnest($1::text[], $2::int[], $3::bytea[]) AS new (name, slot, packed)
         JOIN station USING (name)
       ON CONFLICT (station, slot) DO UPDATE SET packed = excluded.packed WHERE excluded.packed < range_epoch.packed
       RETURNING station, slot)
     SELECT name AS station, slot * ${EPOCH_SECONDS} AS time FROM written JOIN station ON id = written.station`,
    columns(
      kept,
      ({ station }) => station,
      ({ slot }) => slot,
      ({ packed }) => Buffer.from(packed),
    ),
  );
  return { added, expired: epochs.length - kept.length };
}

/** Returns the times of those that are new. */
export async function appendModels({ sql, recordedAt }: Revision, models: RangeBatch['models']): Promise<GpsTime[]> {
  if (models.length === 0) return [];
  const added = await query<{ time: GpsTime }>(
    sql,
    `INSERT INTO ionosphere_model (source, time, terms, written_at)
     SELECT source, time, terms::float8[], $4 FROM unnest($1::text[], $2::int[], $3::text[]) AS new (source, time, terms)
     ON CONFLICT DO NOTHING RETURNING time`,
    [
      ...columns(
        models,
        ({ station }) => station,
        ({ time }) => Math.round(time),
        ({ alpha, beta }) => `{${[...alpha, ...beta].join()}}`,
      ),
      recordedAt,
    ],
  );
  return [...new Set(added.map(({ time }) => time))];
}

/** Each source's copy is kept, so that one can be retracted. */
export async function appendProducts(revision: Revision, { precise, antennas }: RangeBatch): Promise<void> {
  if (precise.length + antennas.length === 0) return;
  const text = (input: object): string => JSON.stringify(input);
  await write(
    revision.sql,
    `WITH epochs AS (
       INSERT INTO precise_epoch (time, digest, body) SELECT * FROM unnest($1::int[], $2::text[], $3::json[])
       ON CONFLICT DO NOTHING)
     INSERT INTO satellite_antenna (digest, body, recorded_at) SELECT *, $6 FROM unnest($4::text[], $5::json[])
     ON CONFLICT DO NOTHING`,
    [
      ...columns(precise, ({ time }) => Math.round(time), digestOf, text),
      ...columns(antennas, digestOf, text),
      revision.recordedAt,
    ],
  );
  revision.changed = true;
}
