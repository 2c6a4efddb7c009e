import { z } from 'zod';
import { MAX_PRN } from '#gps';

/** Leaves room to look some days ahead within the store's 31 bits. */
const MAX_TIME = 2 ** 31 - 2 ** 22;

const within = (most: number): z.ZodNumber => z.number().min(-most).max(most);
const prn = z.int().min(1).max(MAX_PRN);
const time = z.number().min(0).max(MAX_TIME).describe('Seconds of GPS time, with a fraction.');
const metres = within(1e9);
const name = z.string().regex(/^[ -~]{0,60}$/);
const reception = z.int().min(0).describe('An index into `receptions` of the message.');

function eachOnce(satellites: readonly { readonly prn: number }[]): boolean {
  return new Set(satellites.map((satellite) => satellite.prn)).size === satellites.length;
}

const pseudoranges = z.object({
  prn,
  l1: metres.describe('C/A, or else P(Y), in metres.'),
  l2p: metres.optional(),
  l2c: metres.optional(),
  l5: metres.optional(),
  strength: z.number().min(0).max(255).optional().describe('Of L1, in dB-Hz.'),
});

const epoch = z.object({
  type: z.literal('epoch'),
  reception,
  time,
  satellites: z.array(pseudoranges).min(1).max(MAX_PRN).refine(eachOnce, 'names a satellite twice'),
});

const ionosphere = z.object({
  type: z.literal('ionosphere'),
  reception,
  time,
  alpha: z.array(within(1e-5)).length(4),
  beta: z.array(within(1e7)).length(4),
});

const preciseState = z.object({
  prn,
  position: z
    .tuple([metres, metres, metres])
    .refine((position) => Math.hypot(...position) > 1e7, 'is not in orbit')
    .describe('The centre of mass: ECEF, in metres.'),
  clock: within(1).optional().describe('Seconds.'),
});

const precise = z.object({
  type: z.literal('precise'),
  reception,
  time,
  antennaModel: name.optional(),
  satellites: z.array(preciseState).max(MAX_PRN).refine(eachOnce, 'names a satellite twice'),
});

const antenna = z.object({
  type: z.literal('antenna'),
  reception,
  prn,
  svn: z.int().min(0).max(9999),
  block: name,
  model: name.optional(),
  // The first satellites flew before GPS time began.
  from: within(2 ** 32),
  to: within(2 ** 32).optional(),
  offsets: z.tuple([within(10), within(10)]).describe('Metres towards the Earth, on L1 and on L2.'),
});

/** One member of a message's `ranging`. */
export const wireRangingSchema = z.discriminatedUnion('type', [epoch, ionosphere, precise, antenna]);
