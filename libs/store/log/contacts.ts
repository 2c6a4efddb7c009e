import type { GpsTime } from '#gps';
import { columns, type Sql, write } from '../database/sql.js';

/** What one batch shows of a station's link. Wall-clock times are Unix milliseconds. */
export interface Contact {
  heardAt: number;
  liveAt: number | null;
  lastFrame: GpsTime | null;
  latency: number | null;
}

/** By station. */
export type Contacts = ReadonlyMap<number, Contact>;

/** A row for each of so many stations holds up the verdicts by some milliseconds. */
const MOST_AT_ONCE = 500;
/** A stored contact that is this recent shows as well as the next one that the station is live and on time. */
const RECENT_MS = 10_000;

/**
 * Keeps the contacts of a large live network out of the transaction that judges its frames. They wait in memory for the
 * next tick. They are no evidence, and if the process ends first, the stored ones are only a slot older.
 */
export class PutOffContacts {
  /** Committed, and not stored yet. */
  private readonly waiting = new Map<number, Contact>();
  /** When each station was last live, as far as this instance has stored it. */
  private readonly storedLiveAt = new Map<number, number>();

  /** `commit` must store the contacts that it is given. The others are put off, if it succeeds. */
  async around<T>(contacts: Contacts, commit: (urgent: Contacts) => Promise<T>): Promise<T> {
    const urgent = new Map(contacts);
    if (contacts.size > MOST_AT_ONCE) {
      for (const [station, { liveAt }] of contacts) {
        if (liveAt !== null && liveAt - (this.storedLiveAt.get(station) ?? 0) < RECENT_MS) urgent.delete(station);
      }
    }
    const result = await commit(urgent);
    this.noteStored(urgent);
    for (const [station, contact] of contacts) {
      if (!urgent.has(station)) this.waiting.set(station, joined(contact, this.waiting.get(station)));
    }
    return result;
  }

  /** `commit` must store the contacts that it is given. If it fails, they go on waiting. */
  async drain(commit: (due: Contacts) => Promise<void>): Promise<void> {
    const due = new Map(this.waiting);
    await commit(due);
    this.noteStored(due);
    for (const [station, contact] of due) if (this.waiting.get(station) === contact) this.waiting.delete(station);
  }

  private noteStored(contacts: Contacts): void {
    for (const [station, { liveAt }] of contacts) if (liveAt !== null) this.storedLiveAt.set(station, liveAt);
  }
}

/** As `noteContacts` would leave them, one after the other. */
function joined(later: Contact, earlier: Contact | undefined): Contact {
  if (!earlier) return later;
  const isNewer = (later.lastFrame ?? -1) > (earlier.lastFrame ?? -1);
  return {
    heardAt: Math.max(later.heardAt, earlier.heardAt),
    liveAt: Math.max(later.liveAt ?? 0, earlier.liveAt ?? 0),
    lastFrame: isNewer ? later.lastFrame : earlier.lastFrame,
    latency: (isNewer ? later.latency : null) ?? earlier.latency,
  };
}

export async function noteContacts(sql: Sql, contacts: Contacts): Promise<void> {
  if (contacts.size === 0) return;
  await write(
    sql,
    `UPDATE station SET
       last_heard_at = greatest(last_heard_at, to_timestamp(new.heard_at / 1000)),
       last_live_at = greatest(last_live_at, to_timestamp(new.live_at / 1000)),
       last_frame = greatest(station.last_frame, new.last_frame),
       latency = CASE WHEN new.last_frame > coalesce(station.last_frame, -1)
         THEN coalesce(new.latency, station.latency) ELSE station.latency END
     FROM unnest($1::int[], $2::float8[], $3::float8[], $4::int[], $5::real[])
       AS new (id, heard_at, live_at, last_frame, latency)
     WHERE station.id = new.id`,
    columns(
      [...contacts],
      ([id]) => id,
      ([, { heardAt }]) => heardAt,
      ([, { liveAt }]) => liveAt,
      ([, { lastFrame }]) => lastFrame,
      ([, { latency }]) => latency,
    ),
  );
}
