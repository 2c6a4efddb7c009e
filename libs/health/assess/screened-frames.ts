import { EVERY_PRN, type GpsTime, type Signal } from '#gps';
import { type BlockContext, type JudgedCopy, outcomesOf, type Slot, slotsOf } from '../fold/slots.js';
import { type BlockAddress, blockKey, blockStart, type Copy } from '../frames/blocks.js';
import type { FrameTable, TrackTable } from '../frames/frame-table.js';
import type { RuleSettings } from '../model/settings.js';
import { type Activity, noActivity, noteActivity } from '../network/activity.js';
import { findMisfiledSightings, hourOf, type Sighting, SightingGatherer } from '../network/cross-correlation.js';
import { needsSkyView, type SkyView, skyViewOf, screenBlock } from '../network/screen.js';
import type { SiteMap } from '../sites/site-map.js';
import { runAt, type SteadyRun, steadyRunsOf } from './steady-runs.js';

export interface ScreenedBlock {
  readonly address: BlockAddress;
  readonly slots: Slot[];
  readonly context: BlockContext;
}

/** The frames of an assessment, each block in the light of the other satellites' frames. */
export class ScreenedFrames {
  private readonly misfiled: readonly Sighting[];
  private readonly runs = new Map<TrackTable, readonly SteadyRun[]>();
  private readonly skyViews = new Map<GpsTime, SkyView>();
  private readonly activities = new Map<number, Activity>();

  constructor(
    private readonly table: FrameTable,
    private readonly siteMap: SiteMap,
    private readonly settings: RuleSettings,
  ) {
    const gatherer = new SightingGatherer();
    for (const prn of EVERY_PRN) {
      const track = table.track(prn, 'L1CA');
      for (const start of firstOfTheirKind(track.blockStarts(), this.runsOf(track)))
        gatherer.add(prn, track.copiesAt(start));
    }
    this.misfiled = findMisfiledSightings([...gatherer.sightings.values()], siteMap);
  }

  /** Those that no screening touches. */
  steadyRunsOf(track: TrackTable): readonly SteadyRun[] {
    return track.signal === 'L1CA' && this.misfiled.some(({ prn }) => prn === track.prn) ? [] : this.runsOf(track);
  }

  blockAt(address: BlockAddress): ScreenedBlock {
    const copies = this.table.track(address.prn, address.signal).copiesAt(address.start);
    const context = this.contextOf(address, copies);
    return { address, slots: slotsOf(copies, context), context };
  }

  outcomesAt(prn: number, signal: Signal, time: GpsTime): JudgedCopy[] {
    const copies = this.table.track(prn, signal).copiesAt(time);
    return outcomesOf(copies, this.contextOf({ prn, signal, start: blockStart(time) }, copies));
  }

  activityAt(signal: Signal, time: GpsTime): Activity {
    let activity = this.activities.get(blockKey(0, signal, time));
    if (!activity) {
      this.activities.set(blockKey(0, signal, time), (activity = noActivity(signal)));
      for (const prn of EVERY_PRN) noteActivity(activity, signal, this.table.track(prn, signal).copiesAt(time));
    }
    return activity;
  }

  private runsOf(track: TrackTable): readonly SteadyRun[] {
    const runs = this.runs.get(track) ?? steadyRunsOf(track);
    this.runs.set(track, runs);
    return runs;
  }

  private contextOf(address: BlockAddress, copies: readonly Copy[]): BlockContext {
    const skyView = needsSkyView(copies) ? this.skyViewAt(address.start) : undefined;
    const screening = screenBlock(address, copies, skyView, this.misfiled);
    const { profile, holdSeconds } = this.settings;
    return { profile, holdSeconds, sites: this.siteMap.at(address.start).sites, screening };
  }

  private skyViewAt(start: GpsTime): SkyView {
    let skyView = this.skyViews.get(start);
    if (!skyView) {
      const tracks = this.table.tracks.map((track) => ({
        prn: track.prn,
        signal: track.signal,
        copies: track.copiesAt(start),
      }));
      this.skyViews.set(start, (skyView = skyViewOf(tracks.filter(({ copies }) => copies.length > 0))));
    }
    return skyView;
  }
}

/** Leaves out each block whose sighting the block before has given: one in a steady run that does not begin an hour. */
function firstOfTheirKind(starts: readonly GpsTime[], runs: readonly SteadyRun[]): GpsTime[] {
  return starts.filter((start) => start === hourOf(start) || !runAt(runs, start));
}
