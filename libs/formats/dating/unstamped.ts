import { FRAME_SECONDS, type GpsTime, HOUR_SECONDS, nearestTime, NOT_STATED, statedTow, WEEK_SECONDS } from '#gps';
import type { Findings } from '../model/findings.js';
import { Channels } from './channels.js';
import { type DraftFrame, hintedTow, isReadable } from './stated.js';
import type { WeekKeeper } from './week.js';

/** How far a frame may lag or lead the stream and still simply belong to it. */
const MAX_LAG_SECONDS = 30;
const MAX_LEAD_SECONDS = 12;
/** How far apart two frames may be and still vouch for a step back in time. */
const MAX_FOLLOW_SECONDS = 600;
/** After this long without a word, the receiver's clock no longer has a say. */
const CLOCK_PAUSE_SECONDS = 60;
/** The clock message before a frame may be this much older than the frame's end. */
const CLOCK_LAG_SECONDS = 1.5;
/** After a longer gap, a file may go on in another week. */
const MAX_FILE_GAP_SECONDS = 60;
const MAX_HELD_FRAMES = 4096;
/** The stream's own count of time starts here, far enough from zero to step back from. */
const ORIGIN = 1000 * WEEK_SECONDS;

/**
 * Dates frames that come without a time stamp, by their own time of week and their neighbours'. A frame that breaks
 * with the stream is held until what follows shows whether it is corrupt or time has jumped.
 */
export class UnstampedDating {
  /** The latest slot reached. Right but for a whole number of weeks, which the WeekKeeper finds. */
  private time = ORIGIN;
  private started = false;
  private hasClock = false;
  /** The satellites agree with each other against the receiver's clock. */
  private clockWrong = false;
  private readonly channels = new Channels();
  /** The frames from the first that broke with the stream, or from the start. */
  private held: DraftFrame[] = [];
  private dissenter: DraftFrame | undefined;
  private dissenterSeconded = false;

  constructor(
    private readonly weeks: WeekKeeper,
    private readonly findings: Findings,
  ) {}

  add(frame: DraftFrame): void {
    const tow = usableTow(frame);
    if (this.dissenter !== undefined || !this.started) return this.hold(frame, tow);
    if (tow !== NOT_STATED) {
      const time = nearestTime(tow, this.time);
      if (fits(time, this.time)) return this.accept(frame, time);
      if (isReadable(frame)) return this.hold(frame, tow);
    }
    this.place(frame);
  }

  /** The receiver's clock, at this point of the stream. */
  tick(clock: GpsTime): void {
    const slot = Math.floor((clock + CLOCK_LAG_SECONDS) / FRAME_SECONDS.L1CA) * FRAME_SECONDS.L1CA;
    if (this.dissenter) {
      const time = nearestTime(slot, this.dissenter.time);
      if (this.sidesWithDissenter(time) && time - this.dissenter.time <= CLOCK_PAUSE_SECONDS) this.follow();
      else if (!this.started || fits(nearestTime(slot, this.time), this.time)) this.overrule();
      else this.decideAlone();
    }
    const time = nearestTime(slot, this.time);
    if (!this.started) this.start(time, undefined);
    else if (time < this.time - MAX_LAG_SECONDS || time > this.time + MAX_FILE_GAP_SECONDS) this.jumpTo(time);
    else this.time = Math.max(this.time, time);
    this.hasClock = true;
    this.weeks.receiverSays((slot - time) / WEEK_SECONDS, clock);
  }

  end(): void {
    while (this.dissenter) this.decideAlone();
    const { resumesAt } = this.findings.options;
    if (!this.started && resumesAt !== undefined) this.start(nearestTime(resumesAt, ORIGIN), undefined);
    this.dropHeld();
    this.weeks.settle();
  }

  private accept(frame: DraftFrame, time: GpsTime): void {
    frame.time = time;
    this.clockWrong = false;
    if (time > this.time) this.time = time;
    this.channels.heard(frame);
    this.weeks.add(frame);
  }

  private place(frame: DraftFrame): void {
    if (this.clockWrong || tellsTime(frame)) frame.mislabelled ??= 'time';
    this.channels.placeAfter(frame, this.time);
    this.weeks.add(frame);
  }

  private hold(frame: DraftFrame, tow: number): void {
    if (tow !== NOT_STATED && isReadable(frame)) {
      const { dissenter } = this;
      frame.time = nearestTime(tow, dissenter?.time ?? this.time);
      if (!dissenter) {
        this.dissenter = frame;
        this.dissenterSeconded = false;
      } else if (!this.sidesWithDissenter(frame.time)) {
        this.overrule();
        return this.add(frame);
      } else {
        this.dissenterSeconded ||= frame.prn !== dissenter.prn || frame.time > dissenter.time;
        if (this.dissenterSeconded && (!this.hasClock || frame.time - dissenter.time > CLOCK_PAUSE_SECONDS)) {
          this.hasClock = false;
          this.follow();
          return this.add(frame);
        }
      }
    }
    if (this.held.push(frame) < MAX_HELD_FRAMES) return;
    if (this.dissenter) this.decideAlone();
    else this.dropHeld();
  }

  private sidesWithDissenter(time: GpsTime): boolean {
    const stated = this.dissenter?.time ?? this.time;
    const after = time - stated;
    if (after < -MAX_LAG_SECONDS) return false;
    if (!this.started) return after <= MAX_FOLLOW_SECONDS;
    const fromStream = Math.abs(nearestTime(time, this.time) - this.time);
    return Math.abs(after) < fromStream && (stated > this.time || after <= MAX_FOLLOW_SECONDS);
  }

  /** Nothing more will come to vouch for the dissenter or against it. */
  private decideAlone(): void {
    const lead = (this.dissenter?.time ?? this.time) - this.time;
    const credible = this.dissenterSeconded || (lead > 0 && lead <= MAX_FILE_GAP_SECONDS);
    if (!this.started || (credible && !this.clockWrong)) this.follow();
    else this.overrule();
  }

  /** Time has jumped to the dissenter's. */
  private follow(): void {
    const { dissenter, held } = this;
    if (!dissenter) return;
    const from = held.indexOf(dissenter);
    this.dissenter = undefined;
    this.held = held.slice(0, from);
    this.clockWrong = false;
    if (this.started) this.jumpTo(dissenter.time);
    else this.start(dissenter.time, dissenter);
    for (const frame of held.slice(from)) this.add(frame);
  }

  /** The dissenters are wrong. Before the stream has a time, they wait for one. */
  private overrule(): void {
    const { held } = this;
    this.clockWrong ||= this.hasClock && this.dissenterSeconded;
    this.dissenter = undefined;
    if (!this.started) return;
    this.held = [];
    for (const frame of held) this.place(frame);
  }

  private start(time: GpsTime, first: DraftFrame | undefined): void {
    const { held } = this;
    this.held = [];
    this.started = true;
    this.time = time;
    this.channels.placeBefore(held, time, first);
    for (const frame of held) {
      if (tellsTime(frame)) frame.mislabelled ??= 'time';
      this.weeks.add(frame);
    }
  }

  private jumpTo(time: GpsTime): void {
    const gap = time - this.time;
    const shortGap = gap > 0 && gap <= HOUR_SECONDS;
    if (!shortGap || (gap > MAX_FILE_GAP_SECONDS && !this.findings.options.live)) this.weeks.restart(shortGap);
    this.channels.forget();
    this.time = time;
  }

  private dropHeld(): void {
    if (this.held.length > 0) this.findings.skip('failed frames with nothing to date them by', this.held.length);
    this.held = [];
  }
}

function tellsTime(frame: DraftFrame): boolean {
  return statedTow(frame) !== NOT_STATED && isReadable(frame);
}

function fits(time: GpsTime, streamTime: GpsTime): boolean {
  return time >= streamTime - MAX_LAG_SECONDS && time <= streamTime + MAX_LEAD_SECONDS;
}

/** The frame's own time of week, unless no slot ends then. */
function usableTow(frame: DraftFrame): number {
  const tow = frame.valid ? statedTow(frame) : hintedTow(frame);
  return tow < WEEK_SECONDS && (frame.signal !== 'L2C' || tow % FRAME_SECONDS.L2C === 0) ? tow : NOT_STATED;
}
