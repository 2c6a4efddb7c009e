import {
  type Bits,
  type Signal,
  type GpsTime,
  layout,
  type Layout,
  lnavData,
  lnavFit,
  lnavFitHours,
  lnavPageId,
  lnavSubframe,
  PAGE_ID,
  signed,
  subframe1,
  subframe2,
  towOf,
} from '#gps';
import {
  BLOCK_SECONDS,
  type Copy,
  countStations,
  type DataSetClaim,
  type DatedFrame,
  type Evidence,
  type PooledObservations,
  type SetInForce,
} from '#health';
import type { IonosphereRead } from './inputs.js';
import type { BroadcastSet } from './sets.js';

/** One signal's distinct frames in the block that holds a time. */
export type CopiesAt = (prn: number, signal: Signal, time: GpsTime) => readonly Copy[];

/** From the archives' LNAV sets. None for a set that was stored without its clock. */
export function setsOfArchive({ set: { sentAt, fitEnd, copies } }: SetInForce): BroadcastSet[] {
  const record = copies.find(({ clock }) => clock);
  if (!record?.clock) return [];
  const { prn, orbit, clock, tgd, health, uraIndices } = record;
  return [{ prn, from: sentAt, to: fitEnd, orbit, clock, tgd, healthy: health === 0, uraIndex: uraIndices.at(0) }];
}

/** The frames among which are the parts of a set that became whole: the latest first, then those of most stations. */
export function framesBehind({ transmitter: prn, source, time }: DataSetClaim, copiesAt: CopiesAt): Bits[] {
  return [...copiesAt(prn, source, time - BLOCK_SECONDS), ...copiesAt(prn, source, time)]
    .filter((copy) => isSound(copy) && copy.time <= time)
    .sort((a, b) => b.time - a.time || countStations(b.stations) - countStations(a.stations))
    .map(({ bits }) => bits);
}

/** A set that became whole on L1 C/A, with what its subframes say besides the orbit and the clock. */
export function setsOfClaim(claim: DataSetClaim, copiesAt: CopiesAt): BroadcastSet[] {
  const { transmitter: prn, source, time, ephemeris } = claim;
  if (source !== 'L1CA') return [];
  const subframes = framesBehind(claim, copiesAt);
  const { clock, orbit } = ephemeris;
  const first = firstRead(subframes, 1, subframe1, ({ toc, af0 }) => toc === towOf(clock.toc) && af0 === clock.af0);
  const second = firstRead(subframes, 2, subframe2, ({ toe }) => toe === towOf(orbit.toe));
  if (!first || !second) return [];
  const fit = lnavFit(orbit.toe, lnavFitHours(second.fitInterval, first.iodc));
  // Outside its fit a set predicts nothing. The health rules report that.
  if (time >= fit.to || time < fit.from - BLOCK_SECONDS) return [];
  const { health, uraIndex, tgd } = first;
  return [{ prn, from: time, to: fit.to, orbit, clock, tgd, healthy: health === 0, uraIndex }];
}

/** The values of the first subframe of this number that has the wanted ones. */
function firstRead<Name extends string>(
  subframes: readonly Bits[],
  number: number,
  fields: Layout<Name>,
  isWanted: (values: Record<Name, number>) => boolean,
): Record<Name, number> | undefined {
  for (const bits of subframes) {
    const values = lnavSubframe(bits) === number && fields.read(lnavData(bits));
    if (values && isWanted(values)) return values;
  }
  return undefined;
}

/** IS-GPS-200 figure 20-1, sheet 8: subframe 4, page 18. */
const ionospherePage = layout({
  alpha0: signed(69, 8, { scale: 2 ** -30 }),
  alpha1: signed(77, 8, { scale: 2 ** -27 }),
  alpha2: signed(91, 8, { scale: 2 ** -24 }),
  alpha3: signed(99, 8, { scale: 2 ** -24 }),
  beta0: signed(107, 8, { scale: 2 ** 11 }),
  beta1: signed(121, 8, { scale: 2 ** 14 }),
  beta2: signed(129, 8, { scale: 2 ** 16 }),
  beta3: signed(137, 8, { scale: 2 ** 16 }),
});

export function isIonospherePage({ signal, bits }: DatedFrame): boolean {
  return signal === 'L1CA' && lnavPageId(bits) === PAGE_ID.utc;
}

/** The ionosphere models in some observations' frames, each once for a station and time. */
export function ionosphereIn(observations: PooledObservations<Evidence | DatedFrame>): IonosphereRead[] {
  const models = new Map<string, IonosphereRead>();
  observations.items.forEach((frame, index) => {
    if (frame.type !== 'frame' || !isIonospherePage(frame)) return;
    const [terms, { time }] = [termsOf(frame), frame];
    if (!terms) return;
    for (const station of observations.audienceAt(index))
      models.set(terms.key + station, { type: 'ionosphere', station, time, alpha: terms.alpha, beta: terms.beta });
  });
  return [...models.values()];
}

type Terms = Pick<IonosphereRead, 'alpha' | 'beta'> & { readonly key: string };

/** Every satellite sends the page in the same slot, so a large network has it tens of thousands of times at once. */
const KNOWN_TERMS = new WeakMap<DatedFrame, Terms | null>();

function termsOf(frame: DatedFrame): Terms | null {
  let terms = KNOWN_TERMS.get(frame);
  if (terms !== undefined) return terms;
  const values = isSound(frame) ? Object.values(ionospherePage.read(lnavData(frame.bits))) : [];
  terms = values[4]
    ? { alpha: values.slice(0, 4), beta: values.slice(4), key: `${frame.time} ${values.join()} ` }
    : null;
  KNOWN_TERMS.set(frame, terms);
  return terms;
}

function isSound({ valid, mislabelled }: Pick<DatedFrame, 'valid' | 'mislabelled'>): boolean {
  return valid && mislabelled === undefined;
}
