import {
  type Bits,
  cnav2Subframe2,
  cnavFit,
  type Field,
  FRAME_SECONDS,
  isCnav2DefaultData,
  isSameCnav2Set,
  nearestTime,
  readField,
  shiftField,
  SUBFRAME_2_OFFSET,
} from '#gps';
import type { Profile } from '../model/settings.js';
import { l1cHealthBit, uraIndex } from './broadcast-health.js';
import { both, type Indication, NONE, type Reading, type SignalRules, unreadable } from './indication.js';
import { impossibleEccentricity, outsideFit, wrongWeek } from './unusable.js';

function inFrame(name: keyof typeof cnav2Subframe2.fields): Field {
  return shiftField(cnav2Subframe2.fields[name], SUBFRAME_2_OFFSET);
}

const [HEALTH, WEEK, TOE, ECCENTRICITY] = [inFrame('l1cHealth'), inFrame('weekNumber'), inFrame('toe'), inFrame('e')];
const [URA_ED, URA_NED0] = [inFrame('uraEdIndex'), inFrame('uraNed0Index')];

function accuracy(bits: Bits, profile: Profile): readonly Indication[] {
  return both(
    uraIndex('L1C', 'URA_ED', URA_ED, readField(bits, URA_ED), profile),
    uraIndex('L1C', 'URA_NED0', URA_NED0, readField(bits, URA_NED0), profile),
  );
}

/** IS-GPS-800 reserves L1C's own alarms, so it has none. */
export const cnav2Rules: SignalRules = {
  signal: 'L1C',
  slotSeconds: FRAME_SECONDS.L1C,
  parts: 1,
  interval: FRAME_SECONDS.L1C,
  agreements: NONE,
  read(bits, _time, profile): Reading {
    if (isCnav2DefaultData(bits)) return unreadable(NONE);
    const conditions = both(l1cHealthBit(readField(bits, HEALTH)), accuracy(bits, profile));
    return { fields: bits, part: 0, isDefault: false, alarms: NONE, conditions, alert: null };
  },
  routinePart: (bits) => (isCnav2DefaultData(bits) ? undefined : 0),
  isRepeat: isSameCnav2Set,
  unusable: ([bits], time) =>
    wrongWeek(bits, WEEK, time) ??
    outsideFit(cnavFit(nearestTime(readField(bits, TOE), time)), time) ??
    impossibleEccentricity(bits, ECCENTRICITY),
  fail: () => ({ length: 0, alarms: NONE }),
};
