// User range accuracy (URA): how far a satellite says that its own range may be off.

/** IS-GPS-200 20.3.3.3.1.3 and 30.3.3.1.1.4: the most metres that each index from -15 to 14 stands for. */
const BOUNDS = [
  0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.11, 0.15, 0.21, 0.3, 0.43, 0.6, 0.85, 1.2, 1.7,
  2.4, 3.4, 4.85, 6.85, 9.65, 13.65, 24, 48, 96, 192, 384, 768, 1536, 3072, 6144,
]; // prettier-ignore
const LOWEST_INDEX = -15;

/** The specification rounds these three. */
const ROUNDED_NOMINALS: Readonly<Partial<Record<number, number>>> = { 1: 2.8, 3: 5.7, 5: 11.3 };
/** After this long, the error of a CNAV clock prediction grows with the square of time as well. */
const QUADRATIC_FROM_SECONDS = 93_600;

/** The top of an index's range. For LNAV that is the IAURA. Undefined for 15 and -16, which predict nothing. */
export function uraBoundMetres(index: number): number | undefined {
  return BOUNDS[index - LOWEST_INDEX];
}

/** The nominal value of an index. Undefined for 15 and -16. */
export function uraMetres(index: number): number | undefined {
  if (uraBoundMetres(index) === undefined) return undefined;
  return ROUNDED_NOMINALS[index] ?? (index <= 6 ? 2 ** (1 + index / 2) : 2 ** (index - 2));
}

/** The LNAV index whose range holds an accuracy. */
export function lnavUraIndex(metres: number): number {
  return BOUNDS.slice(-LOWEST_INDEX).filter((bound) => metres > bound).length;
}

/** The indices of CNAV and CNAV-2: one part that depends on elevation (ED), and three that do not (NED). */
export type CnavUraIndices = Readonly<Record<'uraEdIndex' | 'uraNed0Index' | 'uraNed1Index' | 'uraNed2Index', number>>;

/**
 * The integrity-assured URA of CNAV and CNAV-2 for the worst user, who has the satellite on the horizon
 * (IS-GPS-200 30.3.3.1.1 and 30.3.3.2.4). `age` is the seconds since top, the time of the prediction.
 */
export function cnavIauraMetres(indices: CnavUraIndices, age: number): number | undefined {
  const [ed, ned0] = [uraBoundMetres(indices.uraEdIndex), uraBoundMetres(indices.uraNed0Index)];
  if (ed === undefined || ned0 === undefined) return undefined;
  const linear = 2 ** -(14 + indices.uraNed1Index) * Math.max(0, age);
  const quadratic = 2 ** -(28 + indices.uraNed2Index) * Math.max(0, age - QUADRATIC_FROM_SECONDS) ** 2;
  return Math.hypot(ed, ned0 + linear + quadratic);
}
