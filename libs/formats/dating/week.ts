import {
  gpsTime,
  type GpsTime,
  HOUR_SECONDS,
  latestWeek,
  nearestTime,
  nearestWeek,
  NOT_STATED,
  statedWeek,
  towOf,
  WEEK_SECONDS,
  weekOf,
} from '#gps';
import { WEEK_LAG_SECONDS } from '#health';
import type { Findings } from '../model/findings.js';
import { type DraftFrame, isReadable, mayDateFromLastWeek, weekBits } from './stated.js';

/** Within this time every satellite in view states the week, so one that is alone in its vote is alone in view. */
const VOTE_CYCLE_SECONDS = 30;
/** How long frames wait for the broadcast to confirm a week that we have. */
const MAX_DOUBT_SECONDS = 120;
/** How long frames in a file wait for a 13-bit week, when there is a 10-bit one. */
const ERA_WAIT_SECONDS = 60;
const MAX_WAITING_FRAMES = 20_000;
const MAX_VOTES = 64;
const ERA_WEEKS = 1024;

type Standing = 'unchecked' | 'right' | 'wrong';

/** A week that the broadcast states, as the number of weeks to add to a frame's time. */
interface WeekVote {
  readonly shift: number;
  readonly eraKnown: boolean;
  readonly prn: number;
  readonly time: GpsTime;
}

/**
 * Puts frames in their week. Their times come in right but for a whole number of weeks, the shift. Where the receiver
 * gives the shift the broadcast checks it, and otherwise the broadcast gives it.
 */
export class WeekKeeper {
  private shift: number | undefined;
  private fromReceiver = false;
  private standing: Standing = 'unchecked';
  /** The broadcast has agreed with `shift`, which `standing` may merely presume. */
  private confirmed = false;
  private restarted = false;
  private wrongInEra = false;
  /** Serves if the broadcast never states a week. */
  private fallbackShift: number | undefined;
  /** The votes that contradict `shift`, since the last that agreed. */
  private votes: WeekVote[] = [];
  private waiting: DraftFrame[] = [];
  /** When each satellite last agreed with `shift`, for the two that did so last. */
  private readonly agreed = { prn: 0, time: -WEEK_SECONDS };
  private readonly agreedBefore = { prn: 0, time: -WEEK_SECONDS };
  /** The satellites whose last week was overruled. */
  private overruled: Set<number> | undefined;

  constructor(
    private readonly findings: Findings,
    private readonly release: (frame: DraftFrame) => void,
  ) {}

  get receiverIsWrong(): boolean {
    return this.standing === 'wrong';
  }

  /** The receiver's word. `time` is the full time that it gave. */
  receiverSays(shift: number, time: GpsTime): void {
    if (this.fromReceiver && shift === this.shift) return;
    const alreadyChecked = shift === this.shift && this.standing === 'right';
    if (this.shift !== undefined && !alreadyChecked) this.restart(false);
    this.shift = shift;
    this.fromReceiver = true;
    if (alreadyChecked) return;
    const { live, now } = this.findings.options;
    // A live stream waits for the check only if it has left its week, or looks like the present in another.
    const apart = time - now();
    const weeksOff = Math.abs(nearestTime(apart, 0)) < HOUR_SECONDS / 6;
    const suspect = Math.abs(apart) > WEEK_SECONDS / 2 && (this.restarted || weeksOff);
    this.standing = live && !suspect ? 'right' : 'unchecked';
    const earlier = this.waiting;
    this.waiting = [];
    this.votes = [];
    for (const frame of earlier) this.add(frame);
  }

  add(frame: DraftFrame): void {
    const week = frame.mislabelled === undefined ? statedWeek(frame) : NOT_STATED;
    if (week !== NOT_STATED) this.weigh(frame, week);
    if (this.standing === 'wrong' || (this.standing === 'right' && this.votes.length === 0)) {
      if (this.waiting.length > 0) this.releaseWaiting();
      this.date(frame);
      return;
    }
    this.waiting.push(frame);
    if (this.shift === undefined) this.adoptWhenAgreed(frame.time);
    else if (Math.abs(frame.time - this.waiting[0].time) > MAX_DOUBT_SECONDS) this.settle();
    if (this.waiting.length >= MAX_WAITING_FRAMES) this.settle();
  }

  /** For frames that turn out to bear the stamps of a wrong clock. */
  mislabelWaiting(): void {
    for (const frame of this.waiting) frame.mislabelled ??= 'time';
  }

  /** What follows may be from any week. After a mere gap, it is likely to be from this one. */
  restart(likelySameWeek: boolean): void {
    this.settle();
    this.fallbackShift = likelySameWeek && !this.receiverIsWrong ? (this.shift ?? this.fallbackShift) : undefined;
    const hadWeek = this.shift !== undefined;
    this.shift = undefined;
    this.fromReceiver = false;
    this.restarted ||= hadWeek;
    this.conclude('unchecked');
  }

  /** Lets the waiting frames go, on the evidence that there is. */
  settle(): void {
    if (this.waiting.length === 0) return;
    if (this.shift === undefined) {
      const vote = this.agreedVote() ?? this.votes.at(-1);
      if (vote) this.adopt(vote);
      else this.shift = this.fallbackShift ?? this.shiftByDate();
    } else if (this.standing === 'unchecked' && this.votes.some(({ time }) => time !== this.votes[0].time)) {
      this.distrustReceiver();
    }
    if (this.shift === undefined) return this.dropWaiting();
    if (this.standing === 'unchecked') this.standing = 'right';
    this.votes = [];
    this.releaseWaiting();
  }

  private weigh(frame: DraftFrame, week: number): void {
    const agreement = this.agreement(frame, week);
    if (agreement === 'agrees') this.noteAgreement(frame);
    else if (agreement === 'contradicts' && this.isAloneWrong(frame)) return void (frame.mislabelled = 'time');
    if (agreement === 'agrees' && this.confirmed && this.votes.length === 0) return;
    if (agreement === 'excused' || !isReadable(frame)) return;
    if (agreement === 'agrees') {
      if (frame.signal !== 'L1CA' || !this.eraInDoubt(frame)) this.conclude('right');
    } else if (this.standing !== 'wrong') {
      const vote = this.voteOf(frame, week);
      const seconded = this.votes.some(
        ({ shift, prn, time }) =>
          sameButForEra(shift, vote.shift) && (prn !== vote.prn || vote.time - time >= VOTE_CYCLE_SECONDS),
      );
      if (this.votes.push(vote) > MAX_VOTES) this.votes.shift();
      if (!seconded || this.shift === undefined) return;
      if (this.fromReceiver) this.distrustReceiver();
      else this.adopt(vote);
    }
  }

  private noteAgreement({ prn, time }: DraftFrame): void {
    this.overruled?.delete(prn);
    const { agreed, agreedBefore } = this;
    if (agreed.prn !== prn) {
      agreedBefore.prn = agreed.prn;
      agreedBefore.time = agreed.time;
    }
    agreed.prn = prn;
    agreed.time = time;
  }

  /** One satellite keeps to a wrong week while others have ours. The stream need not wait to learn that again. */
  private isAloneWrong(frame: DraftFrame): boolean {
    const { prn, time } = frame;
    const othersAgree = [this.agreed, this.agreedBefore].some(
      (each) => each.prn !== prn && Math.abs(time - each.time) <= 2 * VOTE_CYCLE_SECONDS,
    );
    return this.confirmed && this.overruled?.has(prn) === true && othersAgree && isReadable(frame);
  }

  /** Ten bits cannot vouch for a receiver that has missed a rollover, so 13 bits get the chance to speak. */
  private eraInDoubt({ time }: DraftFrame): boolean {
    const shift = this.shift ?? 0;
    if (this.standing === 'wrong') return this.wrongInEra;
    this.votes = this.votes.filter((vote) => sameButForEra(vote.shift, shift));
    const laterEraHasBegun = gpsTime(shift + ERA_WEEKS, time) <= this.findings.options.now() + HOUR_SECONDS;
    return this.votes.length > 0 || (this.standing === 'unchecked' && laterEraHasBegun);
  }

  private agreement(frame: DraftFrame, week: number): 'agrees' | 'excused' | 'contradicts' {
    if (this.shift === undefined) return 'contradicts';
    // The frame that ends with the week was sent within it.
    const sent = frame.time - 1 + this.shift * WEEK_SECONDS;
    const behind = (weekOf(sent) - week) & ((1 << weekBits(frame.signal)) - 1);
    if (behind === 0) return 'agrees';
    const lags = behind === 1 && towOf(sent) < WEEK_LAG_SECONDS && (this.confirmed || mayDateFromLastWeek(frame));
    const leads = towOf(frame.time) === 0 && behind === (1 << weekBits(frame.signal)) - 1;
    return lags || leads ? 'excused' : 'contradicts';
  }

  private voteOf({ signal, prn, time }: DraftFrame, week: number): WeekVote {
    const { date, now } = this.findings.options;
    const eraKnown = signal !== 'L1CA';
    const placed = date === undefined ? latestWeek(week, 10, now() + HOUR_SECONDS) : nearestWeek(week, 10, date);
    const shift = (eraKnown ? week : placed) - weekOf(time - 1);
    const { fallbackShift } = this;
    const sameWeek = !eraKnown && fallbackShift !== undefined && sameButForEra(shift, fallbackShift);
    return sameWeek ? { shift: fallbackShift, eraKnown: true, prn, time } : { shift, eraKnown, prn, time };
  }

  /** One vote may be a corrupt frame that passed its check. A vote with 13 bits is preferred. */
  private agreedVote(): WeekVote | undefined {
    const agreed = this.votes.filter((vote) =>
      this.votes.some(
        (other) => sameButForEra(other.shift, vote.shift) && (other.prn !== vote.prn || other.time !== vote.time),
      ),
    );
    return agreed.find(({ eraKnown }) => eraKnown) ?? agreed.at(0);
  }

  private adoptWhenAgreed(time: GpsTime): void {
    const vote = this.agreedVote();
    if (!vote) return;
    if (!vote.eraKnown && !this.findings.options.live && time - this.waiting[0].time < ERA_WAIT_SECONDS) return;
    this.adopt(vote);
    this.releaseWaiting();
  }

  private adopt({ shift, eraKnown, time }: WeekVote): void {
    this.shift = shift;
    this.conclude('right');
    const { date, live } = this.findings.options;
    if (eraKnown || live || date !== undefined) return;
    this.findings.warn(
      `Only a 10-bit week number dates this input. It was taken as week ${weekOf(time) + shift}, ` +
        'the latest that is not in the future; give --date if the recording is older.',
    );
  }

  private conclude(standing: Standing): void {
    this.standing = standing;
    this.confirmed = standing === 'right';
    this.votes = [];
  }

  private distrustReceiver(): void {
    this.wrongInEra = this.votes.some(({ shift }) => sameButForEra(shift, this.shift ?? 0));
    this.conclude('wrong');
    this.findings.warn("The receiver's week contradicts the broadcast: its frames are not judged while that lasts.");
  }

  private shiftByDate(): number | undefined {
    const { date, resumesAt } = this.findings.options;
    const near = resumesAt ?? date;
    if (near === undefined) return undefined;
    if (resumesAt === undefined) this.findings.warn('Nothing in the input gives the week, so the given date did.');
    return Math.round((near - this.waiting[0].time) / WEEK_SECONDS);
  }

  private dropWaiting(): void {
    this.findings.skip('frames of an unknown week', this.waiting.length);
    this.findings.warn('Nothing gives the week of some frames: record for a minute or more, or give --date.');
    this.waiting = [];
  }

  private releaseWaiting(): void {
    const frames = this.waiting;
    this.waiting = [];
    for (const frame of frames) {
      const week = frame.mislabelled === undefined ? statedWeek(frame) : NOT_STATED;
      const contradicts = week !== NOT_STATED && this.agreement(frame, week) === 'contradicts' && isReadable(frame);
      if (contradicts) {
        frame.mislabelled = 'time';
        (this.overruled ??= new Set()).add(frame.prn);
      }
      this.date(frame);
    }
  }

  private date(frame: DraftFrame): void {
    frame.time = gpsTime(this.shift ?? 0, frame.time);
    if (this.standing === 'wrong') frame.mislabelled ??= 'time';
    if (frame.time >= 0) this.release(frame);
    else this.findings.skip('frames of an unknown week');
  }
}

function sameButForEra(a: number, b: number): boolean {
  return (a - b) % ERA_WEEKS === 0;
}
