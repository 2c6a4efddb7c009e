import {
  type Bits,
  compareBits,
  DAY_SECONDS,
  distance,
  type Ecef,
  type Frame,
  type GpsTime,
  HOUR_SECONDS,
  leapSecondsAt,
} from '#gps';
import type { Findings } from '../model/findings.js';
import { channelOf, CHANNELS } from './channels.js';
import { statedLeapSeconds, type DraftFrame, namesAnotherSatellite } from './stated.js';
import { StampedDating } from './stamped.js';
import { UnstampedDating } from './unstamped.js';
import { WeekKeeper } from './week.js';

const MOVE_METRES = 100;
/** From the Dead Sea under the poles' radius to an aircraft over the equator. */
const [MIN_RADIUS_METRES, MAX_RADIUS_METRES] = [6_350_000, 6_400_000];
/** A leap second is broadcast about six months ahead. */
const LEAP_NOTICE_SECONDS = 366 * DAY_SECONDS;

/** The latest frames of any live station: sixteen places for each channel, which the time count chooses between. */
const latestBits = new Array<Bits | undefined>(16 * CHANNELS);

/** Live stations all send the same frames at once, and one copy of the bits then serves them all. */
function shared(prn: number, { signal, bits }: Frame): Bits {
  const place = 16 * channelOf({ prn, signal }) + ((bits[1] >> (signal === 'L1CA' ? 13 : 23)) & 15);
  const latest = latestBits[place];
  return latest && compareBits(latest, bits) === 0 ? latest : (latestBits[place] = bits);
}

/** Takes one station's decoded frames, clock readings and fixes, and emits them as dated observations. */
export class Station {
  private stamped: StampedDating | undefined;
  private unstamped: UnstampedDating | undefined;
  private position: Ecef | undefined;
  private announced: Ecef | undefined;
  private announcedAt = -Infinity;
  private lastTime: GpsTime | undefined;
  private leapSecondsCheckedAt = -Infinity;

  constructor(
    private readonly name: string,
    private readonly findings: Findings,
  ) {}

  /** A frame with the receiver's stamp of its end. */
  stampedFrame(prn: number, frame: Frame, stamp: GpsTime): void {
    (this.stamped ??= new StampedDating(this.newWeekKeeper())).add(this.draft(prn, frame), stamp);
  }

  /** A frame that only its content and its place in the stream can date. */
  frame(prn: number, frame: Frame): void {
    this.unstampedDating().add(this.draft(prn, frame));
  }

  /** A reading of the receiver's clock, which dates the unstamped frames around it. */
  clock(time: GpsTime): void {
    this.unstampedDating().tick(time);
  }

  get lastFix(): Ecef | undefined {
    return this.position;
  }

  /** Without a time, the fix is announced with the next frame that is dated. */
  fix(position: Ecef, time?: GpsTime): void {
    const radius = Math.hypot(...position);
    if (!(radius >= MIN_RADIUS_METRES && radius <= MAX_RADIUS_METRES)) {
      return this.findings.skip('positions that are not on Earth');
    }
    this.position = position;
    if (this.announced && distance(this.position, this.announced) > MOVE_METRES) this.announcedAt = -Infinity;
    if (time !== undefined && !this.stamped?.receiverIsWrong) this.announce(Math.round(time));
  }

  end(): void {
    this.stamped?.end();
    this.unstamped?.end();
    if (this.lastTime !== undefined && this.announcedAt === -Infinity) this.announce(this.lastTime);
  }

  private unstampedDating(): UnstampedDating {
    return (this.unstamped ??= new UnstampedDating(this.newWeekKeeper(), this.findings));
  }

  private newWeekKeeper(): WeekKeeper {
    return new WeekKeeper(this.findings, (frame) => this.release(frame));
  }

  private draft(prn: number, frame: Frame): DraftFrame {
    const { signal, valid } = frame;
    const bits = this.findings.options.live ? shared(prn, frame) : frame.bits;
    this.findings.countFrame(signal, valid);
    const mislabelled = namesAnotherSatellite(frame, prn) ? 'prn' : undefined;
    return { type: 'frame', station: this.name, prn, signal, time: 0, bits, valid, mislabelled };
  }

  private release(frame: DraftFrame): void {
    if (frame.mislabelled === undefined) {
      this.lastTime = frame.time;
      this.announce(frame.time);
      if (Math.abs(frame.time - this.leapSecondsCheckedAt) >= HOUR_SECONDS) this.checkLeapSeconds(frame);
    }
    this.findings.emit(frame);
  }

  private announce(time: GpsTime): void {
    if (this.position === undefined || Math.abs(time - this.announcedAt) < HOUR_SECONDS) return;
    this.announced = this.position;
    this.announcedAt = time;
    this.findings.emit({ type: 'position', station: this.name, time, position: this.position });
  }

  private checkLeapSeconds(frame: DraftFrame): void {
    const stated = statedLeapSeconds(frame);
    if (!stated) return;
    this.leapSecondsCheckedAt = frame.time;
    const { leapSeconds, futureLeapSeconds } = stated;
    const known = leapSecondsAt(frame.time);
    // Around a leap second, either of the two broadcast values may be the present one.
    if (futureLeapSeconds === known) return;
    if (leapSeconds === known && futureLeapSeconds === leapSecondsAt(frame.time + LEAP_NOTICE_SECONDS)) return;
    this.findings.warn(
      `The broadcast gives ${leapSeconds} leap seconds now and ${futureLeapSeconds} next, but the built-in table ` +
        `has ${known}: UTC times may be wrong. Check the date, or update navhealth.`,
    );
  }
}
