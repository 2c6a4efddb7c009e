import { cnav2Subframe2, FRAME_SECONDS, isCnav2DefaultData, readField, SUBFRAME_2_OFFSET } from '#gps';
import { l1cHealthBit } from './broadcast-health.js';
import { NONE, type Reading, type SignalRules, unreadable } from './indication.js';

/** IS-GPS-800 reserves L1C's own alarms and marginal conditions, so only its health bit is judged. */
export const cnav2Rules: SignalRules = {
  signal: 'L1C',
  slotSeconds: FRAME_SECONDS.L1C,
  parts: 1,
  interval: FRAME_SECONDS.L1C,
  agreements: NONE,
  read(bits): Reading {
    if (isCnav2DefaultData(bits)) return unreadable(NONE);
    const conditions = l1cHealthBit(readField(bits, cnav2Subframe2.fields.l1cHealth, SUBFRAME_2_OFFSET));
    return { fields: bits, part: 0, isDefault: false, alarms: NONE, conditions, alert: null };
  },
  fail: () => ({ length: 0, alarms: NONE }),
};
