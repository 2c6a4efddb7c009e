import { DAY_SECONDS, type Ecef, formatUtc, type GpsTime, nearestTime, WEEK_SECONDS } from '#gps';
import { epochSlot } from '#ranging';
import { payloadBits } from '../archive/rtcm-messages.js';
import type { Station } from '../dating/station.js';
import type { Findings } from '../model/findings.js';
import { EpochDraft, type Epochs, THINNED } from './epochs.js';
import type { RangePacketReader, RangePackets } from './packets.js';
import { OBSERVATION_DECODERS, OBSERVATION_HEADER_BYTES, observationHeader } from './rtcm-messages.js';

const [HEADER_BYTES, CRC_BYTES] = [3, 3];
/** A live stream's epoch is of the present week if that puts it this near to now. */
const LIVE_SECONDS = 600;
/** An hour of epochs may wait for an ephemeris to give their week. */
const MAX_WAITING = 600;
/** A receiver may offer a set that it stored weeks ago, so the week is the middle one of this many. */
const TOES_KEPT = 5;

interface UndatedEpoch {
  readonly number: number;
  readonly tow: number;
  readonly draft: EpochDraft;
}

/** Messages 1002 and 1004, and MSM 4 to 7. They have a time of week, and no week. */
export const rtcmRanges: RangePackets = (findings, station, epochs) => new RtcmRanges(findings, station, epochs);

class RtcmRanges implements RangePacketReader {
  /** An epoch with more than 64 cells takes several messages. */
  private open: UndatedEpoch | undefined;
  private waiting: (UndatedEpoch & { readonly position: Ecef | undefined })[] = [];
  private lastSlot = NaN;
  private toes: GpsTime[] = [];

  constructor(
    private readonly findings: Findings,
    private readonly station: Station,
    private readonly epochs: Epochs,
  ) {}

  read(bytes: Uint8Array, start: number, length: number): boolean {
    const [payload, size] = [start + HEADER_BYTES, length - HEADER_BYTES - CRC_BYTES];
    const number = size < OBSERVATION_HEADER_BYTES ? 0 : (bytes[payload] << 4) | (bytes[payload + 1] >> 4);
    const decode = OBSERVATION_DECODERS[number];
    this.noteToe();
    if (!decode) {
      this.close();
      return false;
    }
    const { towMs, more } = observationHeader.read(payloadBits(bytes, payload, OBSERVATION_HEADER_BYTES));
    const tow = towMs / 1000;
    if (this.open?.number !== number || this.open.tow !== tow) this.close();
    if (epochSlot(tow) === this.lastSlot) {
      this.findings.skip(THINNED);
      return true;
    }
    const epoch = this.open ?? { number, tow, draft: new EpochDraft() };
    if (tow < WEEK_SECONDS && decode(payloadBits(bytes, payload, size), size * 8, epoch.draft)) this.open = epoch;
    else this.findings.problem(`RTCM message ${number} has an impossible time or count`);
    if (!more) this.close();
    return true;
  }

  end(): void {
    this.noteToe();
    this.close();
    this.release(true);
  }

  private noteToe(): void {
    const { lastToe } = this.findings;
    if (lastToe !== undefined && lastToe !== this.toes.at(-1)) this.toes = [...this.toes, lastToe].slice(-TOES_KEPT);
  }

  private close(): void {
    if (!this.open) return;
    this.lastSlot = epochSlot(this.open.tow);
    this.waiting.push({ ...this.open, position: this.station.lastFix });
    this.open = undefined;
    this.release(this.waiting.length > MAX_WAITING);
  }

  private release(mustAssume: boolean): void {
    while (this.waiting.length > 0) {
      const [{ tow, draft, position = this.station.lastFix }] = this.waiting;
      const time = this.knownTime(tow) ?? (mustAssume ? this.assumedTime(tow) : undefined);
      if (time === undefined) return;
      this.waiting.shift();
      this.epochs.offer(time, position, () => draft);
    }
  }

  private knownTime(tow: number): GpsTime | undefined {
    const { live, now } = this.findings.options;
    if (live && Math.abs(nearestTime(tow, now()) - now()) <= LIVE_SECONDS) return nearestTime(tow, now());
    // With no ephemeris, an epoch that the receiver sent in another protocol will do.
    const near = this.toes.toSorted((a, b) => a - b).at(this.toes.length >> 1) ?? this.epochs.latest;
    return near === undefined ? undefined : nearestTime(tow, near);
  }

  /** Nearest to the middle of the day given, or else in the past seven days. */
  private assumedTime(tow: number): GpsTime {
    const { date, now } = this.findings.options;
    const near = date === undefined ? now() + LIVE_SECONDS - WEEK_SECONDS / 2 : date + DAY_SECONDS / 2;
    const time = nearestTime(tow, near);
    if (date === undefined) {
      const day = formatUtc(time).slice(0, 10);
      this.findings.warn(`RTCM observations name no week, and were taken as of ${day}. Give --date if it is another.`);
    }
    return time;
  }
}
