import type { GpsTime } from '#gps';
import { Fleet, foldNotices, type Notice, type NoticeChain, type VehicleSighting, vehicleSightings } from '#health';
import { type AntennaRead, assignmentsOf } from '#ranging';
import { believedAt, query, type Sql } from '../database/sql.js';

/** What notices, almanac files and ANTEX files say. */
export interface Announcements {
  readonly chains: readonly NoticeChain[];
  readonly fleet: Fleet;
}

interface DocumentRow {
  readonly digest: string;
  readonly recorded_at: Date;
  readonly notice: Notice | null;
  readonly time: GpsTime;
  readonly entries: { prn: number; svn: number }[] | null;
  readonly antenna: AntennaRead | null;
}

const RECORDED_SINCE = `
  SELECT digest, recorded_at, body AS notice, NULL AS time, NULL::json AS entries, NULL::json AS antenna
  FROM notice WHERE recorded_at > $1
  UNION ALL
  SELECT digest, recorded_at, NULL, (body->>'time')::int, (
    SELECT json_agg(json_build_object('prn', entry->'prn', 'svn', entry->'svn'))
    FROM json_array_elements(body->'entries') AS entry WHERE entry->>'svn' IS NOT NULL), NULL
  FROM almanac_file WHERE recorded_at > $1
  UNION ALL
  SELECT digest, recorded_at, NULL, NULL, NULL, body FROM satellite_antenna WHERE recorded_at > $1`;

/** An antenna has no time of its own, so only an exclusion with no start takes it out. */
const ABSENT = `
  SELECT digest FROM document_absence WHERE ${believedAt('$1')}
  UNION ALL
  SELECT digest FROM exclusion JOIN satellite_antenna ON body->>'station' = name WHERE starts <= 0 AND ends > 0
  ORDER BY 1`;

interface Document {
  readonly recordedAt: Date;
  readonly notices: readonly Notice[];
  readonly sightings: readonly VehicleSighting[];
  readonly antenna: AntennaRead | null;
}

/** Keeps the notices and vehicles of one database in memory. They are only ever added, and stamped in commit order. */
export class Catalogue {
  private readonly documents = new Map<string, Document>();
  private newest = new Date(0);
  private current = { absent: '', announcements: announcementsOf([]) };

  async read(sql: Sql, knownAt?: Date): Promise<Announcements> {
    const rows = await query<DocumentRow>(sql, RECORDED_SINCE, [this.newest]);
    const absences = await query<{ digest: string }>(sql, ABSENT, [knownAt ?? null]);
    for (const { digest, recorded_at: recordedAt, notice, time, entries, antenna } of rows) {
      const notices = notice ? [notice] : [];
      const sightings = vehicleSightings(notices, entries ? [{ time, entries }] : []);
      this.documents.set(digest, { recordedAt, notices, sightings, antenna });
      if (recordedAt > this.newest) this.newest = recordedAt;
    }
    const absent = absences.map(({ digest }) => digest);
    const isPast = knownAt !== undefined && knownAt < this.newest;
    if (rows.length > 0 || (!isPast && absent.join() !== this.current.absent)) {
      this.current = { absent: absent.join(), announcements: this.asKnown(this.newest, new Set(absent)) };
    }
    return isPast ? this.asKnown(knownAt, new Set(absent)) : this.current.announcements;
  }

  private asKnown(knownAt: Date, absent: ReadonlySet<string>): Announcements {
    const known = [...this.documents].flatMap(([digest, each]) =>
      each.recordedAt <= knownAt && !absent.has(digest) ? each : [],
    );
    return announcementsOf(known);
  }
}

function announcementsOf(documents: readonly Document[]): Announcements {
  const assignments = assignmentsOf(documents.flatMap(({ antenna }) => antenna ?? []));
  const sightings = documents.flatMap((each) => each.sightings);
  return { chains: foldNotices(documents.flatMap(({ notices }) => notices)), fleet: new Fleet(sightings, assignments) };
}
