import type { FrameCopy, Satellite, SubjectDetail } from '#contract';
import { bitsFromHex, CARRIER_OF, formatUtc, type GpsTime, parseUtc, type Signal } from '#gps';
import { EXPLAINED_SECONDS, type ExplainedFrame, type StatedVerdict, unitePeriods } from '#health';
import type { Client } from '../client.js';
import { type ExplainedCase, rangingOnServer } from './ranging.js';

const NOT_NAVHEALTH = 'the answer is not what a navhealth server gives: check --url.';

export async function casesFromServer(
  prn: number,
  signals: readonly Signal[],
  client: Client,
  asked: string | undefined,
): Promise<ExplainedCase[]> {
  const satellite = await client.get<Satellite>(`/v1/satellites/${prn}`, { at: asked });
  const at = timeOf(satellite.at);
  const ranging = await rangingOnServer(client, satellite, at);
  return Promise.all(
    signals.map(async (signal) => ({
      ...{ prn, signal, at, ranging },
      verdict: verdictOf(satellite.signals[signal]),
      carrierVerdict: verdictOf(satellite.carriers[CARRIER_OF[signal]]),
      hasAlmanac: satellite.almanacs.length > 0,
      configuration: satellite.configuration?.code,
      advisories: satellite.advisories,
      frames: await readFrames(client, satellite, signal, at),
    })),
  );
}

function timeOf(text: string): GpsTime {
  const time = parseUtc(String(text));
  if (time === undefined) throw new Error(NOT_NAVHEALTH);
  return time;
}

function verdictOf({ status, basis, reasons, since, stations, decidedBy }: SubjectDetail): StatedVerdict {
  return { status, basis, reasons, from: since ?? undefined, stations, decidedBy };
}

async function readFrames(
  client: Client,
  satellite: Satellite,
  signal: Signal,
  at: GpsTime,
): Promise<ExplainedFrame[]> {
  const deciding = satellite.signals[signal].decidedBy.map(({ time }) => timeOf(time));
  const periods = unitePeriods([
    { from: Math.floor(at) - EXPLAINED_SECONDS, to: Math.floor(at) + 1 },
    ...deciding.map((time) => ({ from: time, to: time + 1 })),
  ]);
  const frames: ExplainedFrame[] = [];
  for (const { from, to } of periods) {
    const query = { signal, from: formatUtc(from), to: formatUtc(to) };
    for await (const page of client.pages<FrameCopy>(`/v1/satellites/${satellite.prn}/frames`, query)) {
      frames.push(...page.map(frameOf));
    }
  }
  return frames;
}

function frameOf({ signal, time, hex, length, valid, outcome, stations }: FrameCopy): ExplainedFrame {
  const bits = bitsFromHex(hex, length);
  if (!bits) throw new Error(NOT_NAVHEALTH);
  return { signal, time: timeOf(time), bits, valid, outcome, stations };
}
