import { type GpsTime, NOT_STATED, statedTow, towOf, WEEK_SECONDS } from '#gps';
import { type DraftFrame, isReadable, nearestSlot } from './stated.js';
import type { WeekKeeper } from './week.js';

/** A long slot hides an error that would misplace a short one. */
const MAX_STAMP_ERROR_SECONDS = 3;
/** Slots of different signals round one clock error differently. */
const SAME_ERROR_SECONDS = 18;

/** Dates frames that the receiver has stamped with the time of their end. */
export class StampedDating {
  private lastTime = -Infinity;
  /** The first of the latest unbroken run of frames that contradict their stamps, all by about one amount. */
  private dissent: { readonly error: number; readonly prn: number; readonly time: GpsTime } | undefined;
  private clockWrong = false;
  private clockWasRight = false;

  constructor(private readonly weeks: WeekKeeper) {}

  get receiverIsWrong(): boolean {
    return this.clockWrong || this.weeks.receiverIsWrong;
  }

  add(frame: DraftFrame, stamp: GpsTime): void {
    frame.time = nearestSlot(frame.signal, stamp);
    if (Math.abs(frame.time - this.lastTime) > WEEK_SECONDS / 2) {
      this.weeks.restart(false);
      this.weeks.receiverSays(0, frame.time);
    }
    this.lastTime = frame.time;

    const tow = statedTow(frame);
    const ownSlot = tow === towOf(frame.time);
    if (ownSlot && Math.abs(stamp - frame.time) <= MAX_STAMP_ERROR_SECONDS) {
      this.dissent = undefined;
      this.clockWrong = false;
      this.clockWasRight = true;
    } else if (!ownSlot && tow !== NOT_STATED && isReadable(frame)) {
      frame.mislabelled ??= 'time';
      this.noteDissent(frame, tow - towOf(frame.time));
    } else if (this.clockWrong) {
      frame.mislabelled ??= 'time';
    }
    this.weeks.add(frame);
  }

  end(): void {
    this.weeks.settle();
  }

  private noteDissent({ prn, time }: DraftFrame, error: number): void {
    const first = this.dissent;
    if (!first || Math.abs(first.error - error) > SAME_ERROR_SECONDS) {
      this.dissent = { error, prn, time };
    } else if (!this.clockWrong && (first.prn !== prn || first.time !== time)) {
      this.clockWrong = true;
      if (!this.clockWasRight) this.weeks.mislabelWaiting();
    }
  }
}
