import type { RangingTimeline, Timeline } from '#contract';
import { satelliteName } from '#gps';
import { sentenceCase } from '../status/labels.js';
import { isFault, type Look, LOOK_NAMES, worstLook } from '../status/look.js';
import { RANGING_LOOKS } from '../status/ranging-badge.js';
import { isAbout, RANGING, type Subject, SUBJECTS } from '../status/subjects.js';
import { parseTime, SECOND, utcPeriod } from '../time/format.js';
import { firstEndingAfter, type Period } from './period.js';

export type Evidence = 'confirmed' | 'unconfirmed' | 'archive';

export interface Band extends Period {
  readonly look: Look;
  readonly evidence: Evidence;
  /** The status held for only part of the band. */
  readonly partial: boolean;
}

export interface Lane {
  readonly prn: number;
  readonly subject: Subject;
  /** In time order. */
  readonly bands: readonly Band[];
}

export function lanesOf({ from, kinds, rows }: Timeline): Lane[] {
  const start = parseTime(from);
  const styles = kinds.map(({ status, preOperational, basis, confirmed, partial }) => ({
    look: (preOperational ? 'pre_operational' : status) as Look,
    evidence: (basis === 'archive' ? 'archive' : confirmed ? 'confirmed' : 'unconfirmed') as Evidence,
    partial,
  }));
  return rows.map((row) => ({
    prn: row.prn,
    subject: SUBJECTS.find((subject) => isAbout(subject, row)) as Subject,
    bands: bandsOf(row, start, styles),
  }));
}

export function rangingLanesOf({ from, kinds, rows }: RangingTimeline): Lane[] {
  const styles = kinds.map(({ state, partial }): Style => ({
    look: RANGING_LOOKS[state][0],
    evidence: 'confirmed',
    partial,
  }));
  return rows.map((row) => ({ prn: row.prn, subject: RANGING, bands: bandsOf(row, parseTime(from), styles) }));
}

type Style = Omit<Band, keyof Period>;

function bandsOf({ bands }: RangingTimeline['rows'][number], start: number, styles: readonly Style[]): Band[] {
  return bands.map(([first, last, kind]) => ({
    from: start + first * SECOND,
    to: start + last * SECOND,
    ...styles[kind],
  }));
}

/** The lane with no bands where the server had nothing to say. */
export function laneOf(lanes: readonly Lane[], prn: number, subject: Subject): Lane {
  return lanes.find((lane) => lane.prn === prn && isAbout(subject, lane.subject.query)) ?? { prn, subject, bands: [] };
}

/** A fault within `reach` wins, since it is drawn wider than it may be. */
export function bandAt({ bands }: Lane, time: number, reach = 0): Band | undefined {
  const near: Band[] = [];
  for (let index = firstEndingAfter(bands, time - reach); bands[index]?.from <= time + reach; index++) {
    near.push(bands[index]);
  }
  const under = near.find(({ from, to }) => from <= time && time < to);
  return under && isFault(under.look) ? under : (near.find(({ look }) => isFault(look)) ?? under);
}

/** `present` cuts a band that is still running, whose end is only the time at which it would run out. */
export function describeBand({ prn, subject }: Lane, band: Band | undefined, present: number): string[] {
  const name = `${satelliteName(prn)} ${subject.name}`;
  const isRanging = subject === RANGING;
  if (!band || band.from > present)
    return isRanging ? [`${name}: Not monitored`] : [`${name}: Unknown`, 'Not observed'];
  const judged = !isRanging && band.look !== 'unknown' && band.look !== 'not_applicable';
  return [
    `${name}: ${isRanging ? sentenceCase(rangingStateOf(band.look)) : LOOK_NAMES[band.look]}${band.partial ? ' for part of the time' : ''}`,
    `${utcPeriod(band.from, Math.min(band.to, present))}${judged ? `, ${band.evidence}` : ''}`,
  ];
}

export function rangingStateOf(look: Look): string {
  return Object.entries(RANGING_LOOKS).find(([, [own]]) => own === look)?.[0] ?? 'not_monitored';
}

/** A time in which one satellite had a fault on one carrier or more. */
export interface Episode extends Period {
  readonly prn: number;
  readonly look: Look;
  readonly subjects: readonly Subject[];
}

/** Newest first. */
export function episodesOf(lanes: readonly Lane[]): Episode[] {
  const faults = lanes
    .flatMap(({ prn, subject, bands }) =>
      bands
        .filter(({ look }) => isFault(look))
        .map(({ from, to, look }) => ({ prn, from, to, look, subjects: [subject] })),
    )
    .sort((a, b) => a.prn - b.prn || a.from - b.from);
  const episodes: Episode[] = [];
  for (const fault of faults) {
    const last = episodes.at(-1);
    if (last?.prn !== fault.prn || last.to < fault.from) episodes.push(fault);
    else {
      const subjects = [...SUBJECTS, RANGING].filter((subject) =>
        [...last.subjects, ...fault.subjects].includes(subject),
      );
      const look = worstLook([last.look, fault.look]);
      episodes[episodes.length - 1] = { ...last, to: Math.max(last.to, fault.to), look, subjects };
    }
  }
  return episodes.sort((a, b) => b.from - a.from);
}

/** The faults of carriers, and apart from them the range alarms. Newest first. */
export function everyEpisodeOf({ lanes, ranging }: Record<'lanes' | 'ranging', readonly Lane[]>): Episode[] {
  return [...episodesOf(lanes), ...episodesOf(ranging)].sort((a, b) => b.from - a.from);
}

export function episodeName({ subjects, look }: Pick<Episode, 'subjects' | 'look'>): string {
  return subjects.includes(RANGING) ? `Range ${rangingStateOf(look)}` : LOOK_NAMES[look];
}
