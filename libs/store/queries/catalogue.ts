import type { GpsTime } from '#gps';
import {
  foldNotices,
  type Notice,
  type NoticeChain,
  type Vehicle,
  vehicleAt,
  type VehicleSighting,
  vehicleSightings,
} from '#health';
import { believedAt, query, type Sql } from '../database/sql.js';

/** What notices and almanac files say. */
export class Announcements {
  readonly chains: readonly NoticeChain[];
  private readonly sightingsByPrn = new Map<number, VehicleSighting[]>();

  constructor(
    notices: readonly Notice[],
    private readonly sightings: readonly VehicleSighting[],
  ) {
    this.chains = foldNotices(notices);
  }

  vehicleAt(prn: number, time: GpsTime): Vehicle | undefined {
    let relevant = this.sightingsByPrn.get(prn);
    if (!relevant) {
      const vehicles = new Set(this.sightings.filter((each) => each.prn === prn).map(({ svn }) => svn));
      this.sightingsByPrn.set(prn, (relevant = this.sightings.filter(({ svn }) => vehicles.has(svn))));
    }
    return vehicleAt(relevant, prn, time);
  }
}

interface DocumentRow {
  readonly digest: string;
  readonly recorded_at: Date;
  readonly notice: Notice | null;
  readonly time: GpsTime;
  readonly entries: { prn: number; svn: number }[] | null;
}

const RECORDED_SINCE = `
  SELECT digest, recorded_at, body AS notice, NULL AS time, NULL::json AS entries FROM notice WHERE recorded_at > $1
  UNION ALL
  SELECT digest, recorded_at, NULL, (body->>'time')::int, (
    SELECT json_agg(json_build_object('prn', entry->'prn', 'svn', entry->'svn'))
    FROM json_array_elements(body->'entries') AS entry WHERE entry->>'svn' IS NOT NULL)
  FROM almanac_file WHERE recorded_at > $1`;

interface Document {
  readonly recordedAt: Date;
  readonly notices: readonly Notice[];
  readonly sightings: readonly VehicleSighting[];
}

/** Keeps the notices and vehicles of one database in memory. They are only ever added, and stamped in commit order. */
export class Catalogue {
  private readonly documents = new Map<string, Document>();
  private newest = new Date(0);
  private current = { absent: '', announcements: new Announcements([], []) };

  async read(sql: Sql, knownAt?: Date): Promise<Announcements> {
    const rows = await query<DocumentRow>(sql, RECORDED_SINCE, [this.newest]);
    const absences = await query<{ digest: string }>(
      sql,
      `SELECT digest FROM document_absence WHERE ${believedAt('$1')} ORDER BY 1`,
      [knownAt ?? null],
    );
    for (const { digest, recorded_at: recordedAt, notice, time, entries } of rows) {
      const notices = notice ? [notice] : [];
      const sightings = vehicleSightings(notices, entries ? [{ time, entries }] : []);
      this.documents.set(digest, { recordedAt, notices, sightings });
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
    return new Announcements(
      known.flatMap(({ notices }) => notices),
      known.flatMap(({ sightings }) => sightings),
    );
  }
}
