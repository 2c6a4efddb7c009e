import { MAX_PRN, MESSAGES, WEEK_SECONDS } from '#gps';
import { type AlmanacRead, MAX_RECORD_SECONDS, type Notice, type Observation, type RecordRead } from '#health';
import type { EpochMeasured, IonosphereRead, Pseudoranges } from '#ranging';

// The records, almanacs, notices and pseudoranges of an export. Their limits are those of the wire format, which they must pass next.

/** Returns the value with only its known members, or throws a ShapeError. */
type Shape = (value: unknown, path: string) => unknown;

class ShapeError extends Error {}

const MAX_TIME = 2 ** 31 - 1;

function meeting(test: (value: unknown) => boolean): Shape {
  return (value, path) => {
    if (test(value)) return value;
    throw new ShapeError(`"${path}" is missing or out of range`);
  };
}

const whole = (least: number, most: number): Shape =>
  meeting((value) => Number.isInteger(value) && Number(value) >= least && Number(value) <= most);
const oneOf = (...values: unknown[]): Shape => meeting((value) => values.includes(value));
const text = (most: number): Shape =>
  meeting((value) => typeof value === 'string' && value.length <= most && !/[\0\p{Cs}]/u.test(value));
const optional =
  (shape: Shape): Shape =>
  (value, path) =>
    value === undefined ? undefined : shape(value, path);

function list(item: Shape, most: number, least = 0): Shape {
  const isList = meeting((value) => Array.isArray(value) && value.length >= least && value.length <= most);
  return (value, path) => (isList(value, path) as unknown[]).map((each) => item(each, path));
}

function object(members: Record<string, Shape>): Shape {
  const isObject = meeting((value) => typeof value === 'object' && value !== null);
  return (value, path) => {
    const given = isObject(value, path) as Record<string, unknown>;
    const checked = Object.entries(members).map(([name, shape]) => [name, shape(given[name], `${path}.${name}`)]);
    return Object.fromEntries(checked.filter(([, member]) => member !== undefined));
  };
}

const [prn, svn, time, noticeNumber] = [whole(1, MAX_PRN), whole(0, 9999), whole(0, MAX_TIME), whole(0, 9_999_999)];
const quantity = meeting((value) => typeof value === 'number' && Math.abs(value) <= 1e30);
const quantities = (names: string): Shape =>
  object(Object.fromEntries(names.split(' ').map((name) => [name, quantity])));
const orbit = quantities('toe a aDot deltaN deltaNDot m0 e omega omega0 omegaDot i0 iDot cuc cus crc crs cic cis');

const record = object({
  prn,
  message: oneOf(...MESSAGES),
  fitEnd: time,
  health: whole(0, 255),
  uraIndices: list(whole(-16, 15), 2),
  alert: optional(oneOf(true, false)),
  orbit,
  clock: optional(quantities('toc af0 af1 af2')),
  tgd: optional(quantity),
  issue: optional(whole(0, WEEK_SECONDS)),
  uraGrowthIndices: optional(list(whole(0, 7), 2, 2)),
});

const almanacEntry = object({
  prn,
  healthWord: optional(whole(0, 255)),
  carrierHealth: optional(whole(0, 7)),
  dummy: optional(oneOf(true)),
  orbit: optional(orbit),
  configuration: optional(whole(0, 7)),
  svn: optional(svn),
});
const almanac = object({ format: oneOf('YUMA', 'SEM'), entries: list(almanacEntry, MAX_PRN) });

const notice = object({
  number: noticeNumber,
  kind: text(64),
  ...Object.fromEntries(['issued', 'referenceIssued', 'start', 'stop'].map((name) => [name, optional(time)])),
  reference: optional(noticeNumber),
  prn: optional(prn),
  svn: optional(svn),
  subject: optional(text(4096)),
  text: text(65_536),
});

const between = (least: number, most: number): Shape =>
  meeting((value) => typeof value === 'number' && value >= least && value <= most);
const metres = between(-1e9, 1e9);
const codes = { l1: metres, l2p: optional(metres), l2c: optional(metres), l5: optional(metres) };
const pseudoranges = list(object({ prn, ...codes, strength: optional(between(0, 255)) }), MAX_PRN, 1);
const ionosphere = object({ alpha: list(between(-1e-5, 1e-5), 4, 4), beta: list(between(-1e7, 1e7), 4, 4) });

export type ExportedRanging = EpochMeasured | IonosphereRead;

/** The epoch or ionosphere model that a line holds, or why there is none. */
export function readRangingInput(
  fields: Record<string, unknown>,
  station: string,
  at: number,
): ExportedRanging | string {
  try {
    between(0, MAX_TIME)(at, 'tow');
    if (fields.ionosphere !== undefined) {
      const model = ionosphere(fields.ionosphere, 'ionosphere') as Body<IonosphereRead>;
      return { type: 'ionosphere', station, time: at, ...model };
    }
    const satellites = pseudoranges(fields.pseudoranges, 'pseudoranges') as Pseudoranges[];
    const isOrdered = satellites.every((each, index) => index === 0 || each.prn > satellites[index - 1].prn);
    return isOrdered ? { type: 'epoch', station, time: at, satellites } : '"pseudoranges" must be in PRN order';
  } catch (error) {
    if (error instanceof ShapeError) return error.message;
    throw error;
  }
}

type Body<Read> = Omit<Read, 'type' | 'station' | 'time'>;

/** The observation that a line holds, or why there is none. */
export function readDocument(fields: Record<string, unknown>, station: string, at: number): Observation | string {
  try {
    if (fields.notice !== undefined)
      return { type: 'notice', station, notice: notice(fields.notice, 'notice') as Notice };
    time(at, 'tow');
    if (fields.almanac !== undefined) {
      return { type: 'almanac', station, time: at, ...(almanac(fields.almanac, 'almanac') as Body<AlmanacRead>) };
    }
    const body = record(fields.record, 'record') as Body<RecordRead>;
    whole(at + 1, at + MAX_RECORD_SECONDS)(body.fitEnd, 'record.fitEnd');
    return { type: 'record', station, time: at, ...body };
  } catch (error) {
    if (error instanceof ShapeError) return error.message;
    throw error;
  }
}
