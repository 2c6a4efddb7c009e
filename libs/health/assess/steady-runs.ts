import { type Bits, FRAME_BITS, type GpsTime, HOUR_SECONDS, zeroBits } from '#gps';
import { recentSeconds } from '../fold/signal-state.js';
import { BLOCK_SECONDS } from '../frames/blocks.js';
import type { FrameViewer, TrackTable } from '../frames/frame-table.js';
import { firstWhere } from '../model/periods.js';
import { NO_STATIONS, type StationSet } from '../model/stations.js';
import type { Period } from '../model/verdict.js';
import { type ConfigurationClaim, configurationClaimOf } from '../network/claims.js';
import { RULES } from '../rules/index.js';
import type { SignalRules } from '../rules/indication.js';

/**
 * Whole blocks in which a signal only repeats itself, as it does for two hours at a time. Through them, and through the
 * `recentSeconds` before them:
 *
 * - every slot has one frame, from the same stations, which is valid and has a routine header;
 * - each part of the set comes within every interval, and says what it said before.
 */
export interface SteadyRun extends Period {
  readonly stations: StationSet;
  /** Those in its frames. */
  readonly claims: readonly ConfigurationClaim[];
}

/** A toe is read as the nearest time with that second of the week, so a set that fits both ends of this fits all of it. */
const MAX_RUN_SECONDS = 4 * HOUR_SECONDS;

/** In time order. */
export function steadyRunsOf(track: TrackTable): SteadyRun[] {
  const rules = RULES[track.signal];
  const watch = new RepeatWatch(track, rules);
  const runs: { from: GpsTime; to: GpsTime; stations: StationSet }[] = [];
  for (const start of track.blockStarts()) {
    track.showSoleFrames(start, watch);
    const to = start + BLOCK_SECONDS;
    if (watch.nextSlot !== to || watch.steadySince > start - recentSeconds(rules)) continue;
    const last = runs.at(-1);
    if (last?.to === start && to - last.from <= MAX_RUN_SECONDS) last.to = to;
    else runs.push({ from: start, to, stations: watch.stations });
  }
  return runs.map((run) => ({ ...run, claims: watch.claims.slice(...within(watch.claims, run)) }));
}

/** The one that holds a time, of runs in time order. */
export function runAt(runs: readonly SteadyRun[], time: GpsTime): SteadyRun | undefined {
  const run = runs.at(firstWhere(runs, ({ to }) => to > time));
  return run && run.from <= time ? run : undefined;
}

function within(claims: readonly ConfigurationClaim[], { from, to }: Period): [first: number, end: number] {
  return [firstWhere(claims, ({ time }) => time >= from), firstWhere(claims, ({ time }) => time >= to)];
}

/** Follows a signal's frames, and knows since when they have been steady. */
class RepeatWatch implements FrameViewer {
  steadySince = 0;
  nextSlot = -1;
  stations = NO_STATIONS;
  readonly claims: ConfigurationClaim[] = [];
  /** By part: what it has been saying, and when it last did. */
  private readonly heard: { bits: Bits; time: GpsTime }[];

  constructor(
    private readonly track: TrackTable,
    private readonly rules: SignalRules,
  ) {
    const bits = zeroBits(FRAME_BITS[rules.signal]);
    this.heard = Array.from({ length: rules.parts }, () => ({ bits, time: -1 }));
  }

  see(time: GpsTime, bits: Bits, stations: StationSet): void {
    const { rules, heard } = this;
    const part = rules.routinePart(bits);
    let isSteady = part !== undefined && time === this.nextSlot && stations === this.stations;
    if (part !== undefined && part !== null) {
      const earlier = heard[part];
      if (!rules.isRepeat(bits, earlier.bits)) {
        earlier.bits = bits;
        isSteady = false;
      }
      earlier.time = time;
    }
    for (let each = 0; each < heard.length; each++) isSteady &&= time - heard[each].time < rules.interval;
    this.nextSlot = time + rules.slotSeconds;
    if (!isSteady) {
      this.steadySince = this.nextSlot;
      this.stations = stations;
    }
    const claim = configurationClaimOf(this.track, time, bits);
    if (claim) this.claims.push(claim);
  }
}
