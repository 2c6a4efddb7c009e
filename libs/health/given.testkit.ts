import { expect } from 'vitest';
import {
  type Bits,
  checkFrame,
  clockMessage,
  cnavHeader,
  FRAME_SECONDS,
  gpsTime,
  lnavHeader,
  lnavOnAir,
  messageType10,
  messageType11,
  PREAMBLE,
  sealCnav,
  type Signal,
  subframe1,
  subframe2,
  subframe3,
  towOf,
  zeroBits,
} from '#gps';
import { Assessment } from './assess/assessment.js';
import type { Observation } from './model/observations.js';
import type { Profile } from './model/settings.js';
import type { Subject } from './model/verdict.js';
import { viewInterval } from './history/views.js';

export const PRN = 9;
export const TOE = 5400;
export const WEEK = 2400;
export const START = gpsTime(WEEK, 3600);
const LNAV_SET = { weekNumber: WEEK % 1024, iodc: 77, iode: 77, toe: 7200, toc: 7200, sqrtA: 5153.6 };

/** What stations report in one slot. An empty slot is missed. */
export type Slot = (time: number) => { bits: Bits; stations: string[] }[];
type Values = Record<string, number>;

const heard = (bits: Bits) => [{ bits, stations: ['A'] }];

export function message(messageType: number, values: Values = {}): Slot {
  return (time) => {
    const bits = zeroBits(300);
    cnavHeader.write(bits, { preamble: PREAMBLE, prn: PRN, messageType, tow: towOf(time), ...values });
    const body = { 10: messageType10, 11: messageType11, 30: clockMessage }[messageType];
    body?.write(bits, { weekNumber: WEEK, toe: TOE, toc: TOE, top: 300, ...values });
    return heard(sealCnav(bits));
  };
}

export function subframe(number: number, values: Values = {}, failedWords: number[] = []): Slot {
  return (time) => {
    const data = zeroBits(300);
    lnavHeader.write(data, { preamble: PREAMBLE, subframe: number, tow: towOf(time), ...values });
    [subframe1, subframe2, subframe3][number - 1]?.write(data, { ...LNAV_SET, ...values });
    for (const word of failedWords) data[word - 1] |= 4;
    return heard(lnavOnAir(data));
  };
}

export const cnavSet = (values: Values = {}) => [10, 11, 30, 15].map((type) => message(type, values));
export const lnavSet = (values: Values = {}) => [1, 2, 3, 4, 5].map((number) => subframe(number, values));
export const times = (count: number, ...slots: Slot[]) => Array.from({ length: count }, () => slots).flat();
export const missed: Slot = () => [];
export const failed: Slot = (time) => heard(message(10)(time)[0].bits.with(5, 1));

export const by =
  (stations: string[], slot: Slot): Slot =>
  (time) =>
    slot(time).map((copy) => ({ ...copy, stations }));
export const together =
  (...slots: Slot[]): Slot =>
  (time) =>
    slots.flatMap((slot) => slot(time));

export function framesOf(signal: Signal, slots: readonly Slot[]): Observation[] {
  return slots.flatMap((slot, index) => {
    const time = START + (index + 1) * FRAME_SECONDS[signal];
    return slot(time).flatMap(({ bits, stations }) =>
      stations.map((station) => ({ type: 'frame' as const, station, prn: PRN, time, ...checkFrame(signal, bits) })),
    );
  });
}

export function verdictAt(observations: readonly Observation[], subject: Subject, time: number, profile?: Profile) {
  const assessment = new Assessment({ profile });
  assessment.add(observations);
  const { intervals, nameOf } = assessment.finish();
  const interval = intervals.find(
    (each) => each.prn === PRN && each.subject === subject && each.from <= time && time < each.to,
  );
  if (!interval) return { status: 'unknown', reasons: ['not_observed'] };
  return {
    ...viewInterval(interval, nameOf),
    reasons: interval.reasons.map(({ code }) => code),
    details: interval.reasons,
  };
}

export function given(signal: Signal, slots: readonly Slot[], profile?: Profile) {
  return {
    when: (...more: (Slot | Slot[])[]) => given(signal, [...slots, ...more.flat()], profile),
    expectVerdict(expected: object, subject: Subject = `signal:${signal}`) {
      const now = START + slots.length * FRAME_SECONDS[signal];
      expect(verdictAt(framesOf(signal, slots), subject, now, profile)).toMatchObject(expected);
      return this;
    },
  };
}

export const HEALTHY = { status: 'healthy', reasons: [] };
export const unhealthy = (...reasons: string[]) => ({ status: 'unhealthy', reasons });
export const marginal = (...reasons: string[]) => ({ status: 'marginal', reasons });
export const unknown = (reason: string) => ({ status: 'unknown', reasons: [reason] });
