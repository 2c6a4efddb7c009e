import { z } from 'zod';
import { FRAME_BITS, MAX_PRN, MESSAGES, SIGNALS } from '#gps';
import { isStationName, MAX_RECORD_SECONDS, MAX_STATION_NAME_LENGTH, type Observation } from '#health';
import { wireRangingSchema } from './wire-ranging.js';

export const WIRE_VERSION = 1;

/** Half of what a broker takes by default (message.max.bytes), so that a dead letter fits with its cause. */
export const MAX_MESSAGE_BYTES = 512 * 1024;
export const MAX_MESSAGE_OBSERVATIONS = 10_000;

const MAX_TIME = 2 ** 31 - 1;
/** MAX_TIME in Unix milliseconds, to the day. */
const MAX_RECEIVED_AT = Date.UTC(2048, 0, 23);
const MAX_NOTICE_LENGTH = 65_536;
/** Beyond any orbit, and small enough for sums of squares to stay finite. */
const MAX_MAGNITUDE = 1e30;

const between = (least: number, most: number): z.ZodInt => z.int().min(least).max(most);
const text = (most: number): z.ZodString =>
  z
    .string()
    .max(most)
    .refine((value) => !value.includes('\0') && !/\p{Cs}/u.test(value), 'holds a NUL or a lone surrogate');

const prn = between(1, MAX_PRN);
const svn = between(0, 9999);
const time = between(0, MAX_TIME).describe('Seconds of GPS time since 1980-01-06, without leap seconds.');
const quantity = z.number().min(-MAX_MAGNITUDE).max(MAX_MAGNITUDE);
const noticeNumber = between(0, 9_999_999).describe('YYYYNNN.');
const receptionIndex = between(0, MAX_MESSAGE_OBSERVATIONS - 1).describe('An index into `receptions` of the message.');

const ORBIT_ELEMENTS = [
  'toe', 'a', 'aDot', 'deltaN', 'deltaNDot', 'm0', 'e', 'omega', 'omega0', 'omegaDot', 'i0', 'iDot',
  'cuc', 'cus', 'crc', 'crs', 'cic', 'cis',
] as const; // prettier-ignore
const orbit = z
  .object(Object.fromEntries(ORBIT_ELEMENTS.map((name) => [name, quantity])) as Record<OrbitElement, typeof quantity>)
  .describe('Metres, seconds and radians. `toe` is in seconds of GPS time.');
type OrbitElement = (typeof ORBIT_ELEMENTS)[number];

export const receptionSchema = z.object({
  station: z.string().max(MAX_STATION_NAME_LENGTH).refine(isStationName, 'is not a station name'),
  receivedAt: between(0, MAX_RECEIVED_AT).describe('When ingest received it, in Unix milliseconds.'),
  live: z.boolean().describe("From a receiver's stream rather than a file."),
  by: text(256).optional().describe('The name of the token that pushed it, unless it is live.'),
});

const frame = z
  .object({
    type: z.literal('frame'),
    prn,
    signal: z.enum(SIGNALS),
    // No upper bound: a frame from a station with a wrong week is counted against it, not refused.
    time: z.int().min(0).describe('Transmit time of the end of the frame, in seconds of GPS time.'),
    bits: z
      .string()
      .regex(/^[0-9a-f]+$/)
      .describe('As transmitted, upright, in hex: 300 bits, or 883 on L1C.'),
    valid: z.boolean().describe('Passes its CRC or parity. The projection checks `bits` again.'),
    mislabelled: z.enum(['prn', 'time']).optional().describe("The frame contradicts the receiver's label."),
    decoded: z
      .unknown()
      .optional()
      .describe('Its fields, tagged by `type`. Only on Kafka; the projection ignores them.'),
    receptions: z.array(receptionIndex).min(1).max(MAX_MESSAGE_OBSERVATIONS),
  })
  .refine(({ signal, bits }) => bits.length === Math.ceil(FRAME_BITS[signal] / 4), {
    path: ['bits'],
    message: 'has the wrong length for its signal',
  });

const position = z.object({
  type: z.literal('position'),
  reception: receptionIndex,
  time,
  position: z.tuple([quantity, quantity, quantity]).describe('WGS 84 ECEF, in metres.'),
});

const record = z
  .object({
    type: z.literal('record'),
    reception: receptionIndex,
    prn,
    message: z.enum(MESSAGES),
    time,
    fitEnd: time,
    health: between(0, 255),
    uraIndices: z.array(between(-16, 15)).max(2),
    alert: z.boolean().optional(),
    orbit,
    issue: between(0, 604_800).optional().describe('LNAV: the IODC. Otherwise top, in seconds of the week.'),
    clock: z.object({ toc: quantity, af0: quantity, af1: quantity, af2: quantity }).optional(),
    tgd: quantity.optional(),
    uraGrowthIndices: z.tuple([between(0, 7), between(0, 7)]).optional(),
  })
  .refine((value) => value.fitEnd > value.time && value.fitEnd - value.time <= MAX_RECORD_SECONDS, {
    path: ['fitEnd'],
    message: `must be after time, by at most ${MAX_RECORD_SECONDS} s`,
  });

const almanacEntry = z.object({
  prn,
  healthWord: between(0, 255).optional(),
  carrierHealth: between(0, 7).optional(),
  dummy: z.literal(true).optional(),
  orbit: orbit.optional(),
  configuration: between(0, 7).optional(),
  svn: svn.optional(),
});

const almanac = z.object({
  type: z.literal('almanac'),
  reception: receptionIndex,
  format: z.enum(['YUMA', 'SEM']),
  time,
  entries: z.array(almanacEntry).max(MAX_PRN),
});

const notice = z.object({
  type: z.literal('notice'),
  reception: receptionIndex,
  notice: z.object({
    number: noticeNumber,
    kind: text(64),
    issued: time.optional(),
    reference: noticeNumber.optional(),
    referenceIssued: time.optional(),
    prn: prn.optional(),
    svn: svn.optional(),
    start: time.optional(),
    stop: time.optional(),
    subject: text(4096).optional(),
    text: text(MAX_NOTICE_LENGTH),
  }),
});

/** A kind of observation that is missing here would be taken for an unreadable message. */
const KINDS = { frame, position, record, almanac, notice } satisfies Record<Observation['type'], z.ZodType>;
const { frame: firstKind, ...otherKinds } = KINDS;

export const wireObservationSchema = z.discriminatedUnion('type', [firstKind, ...Object.values(otherKinds)]);

export const wireContentSchema = z.object({
  reception: receptionIndex,
  digest: z
    .string()
    .regex(/^[\w-]{1,64}$/)
    .describe('Of the decompressed bytes of a whole file. Stations with one digest are one site.'),
});

/** Fields may be added within a version, so unknown ones are dropped rather than refused. */
export const observationsMessageSchema = z.object({
  version: z.literal(WIRE_VERSION),
  receptions: z.array(receptionSchema).max(MAX_MESSAGE_OBSERVATIONS),
  observations: z.array(wireObservationSchema).max(MAX_MESSAGE_OBSERVATIONS),
  contents: z.array(wireContentSchema).max(MAX_MESSAGE_OBSERVATIONS).optional(),
  ranging: z.array(wireRangingSchema).max(MAX_MESSAGE_OBSERVATIONS).optional(),
});

export type Reception = z.infer<typeof receptionSchema>;
export type WireFrame = z.infer<typeof frame>;
export type ObservationsMessage = z.infer<typeof observationsMessageSchema>;
