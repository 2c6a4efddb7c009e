import type { Import, Management, Retraction, StationDecision } from '#contract';
import { formatUtc, type GpsTime } from '#gps';
import { quarantinedSince, type Roster, type StationTerms } from '#health';
import type { StoredDecision, StoredImport } from '#store';

function timeOrNull(time: GpsTime | null | undefined): string | null {
  return time === null || time === undefined ? null : formatUtc(time);
}

function viewDecided({
  id,
  station,
  note,
  author,
  recordedAt,
  isApplied,
}: StoredDecision): Omit<StationDecision, 'action'> {
  return { id, station, note, by: author, at: recordedAt.toISOString(), applied: isApplied };
}

/** The newest first. */
export function viewRetractions(decisions: readonly StoredDecision[]): Retraction[] {
  return decisions.toReversed().flatMap((decision): Retraction[] => {
    if (decision.action !== 'retract') return [];
    const undoing = decisions.find((each) => each.action === 'restore' && each.retraction === decision.id);
    const retraction = {
      ...{ ...viewDecided(decision), applied: (undoing ?? decision).isApplied },
      ...{ from: timeOrNull(decision.from), to: timeOrNull(decision.to), import: decision.import ?? null },
      undone: undoing ? { at: undoing.recordedAt.toISOString(), by: undoing.author } : null,
    };
    return [retraction];
  });
}

export function viewImport(stored: StoredImport, roster: Roster): Import {
  const { id, source, sender, at, from, to, kinds } = stored;
  const retraction = roster.retractionOf(source, { from: from ?? Infinity, to: to ?? -Infinity }) ?? null;
  return {
    id,
    source,
    by: sender,
    at: at?.toISOString() ?? null,
    from: timeOrNull(from),
    to: timeOrNull(to),
    kinds,
    retraction,
  };
}

/** Those that are about these names and are no retractions, the newest first. */
export function viewStationDecisions(
  decisions: readonly StoredDecision[],
  names: readonly string[],
): StationDecision[] {
  return decisions.toReversed().flatMap((decision) => {
    if (decision.action === 'retract' || decision.action === 'restore' || !names.includes(decision.station)) return [];
    return { ...viewDecided(decision), action: decision.action, ...viewTerms(decision) };
  });
}

function viewTerms(terms: StationTerms): Pick<StationDecision, 'name' | 'site' | 'from' | 'until'> {
  if ('name' in terms) return { name: terms.name };
  if ('site' in terms) return { site: terms.site };
  if ('from' in terms) return { from: formatUtc(terms.from) };
  return 'until' in terms ? { until: formatUtc(terms.until) } : {};
}

export function viewManagement(name: string, roster: Roster, now: GpsTime): Management {
  const entry = roster.entryOf(name);
  return {
    site: entry.site,
    quarantinedSince: timeOrNull(quarantinedSince(entry)),
    silencedUntil: entry.silencedUntil > now ? formatUtc(entry.silencedUntil) : null,
    retired: entry.isRetired,
    formerNames: entry.names.filter((each) => each !== entry.name),
    renamedTo: entry.name === name ? null : entry.name,
  };
}
