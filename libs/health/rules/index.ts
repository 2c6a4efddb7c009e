import type { Signal } from '#gps';
import { cnavRules } from './cnav.js';
import { cnav2Rules } from './cnav2.js';
import type { SignalRules } from './indication.js';
import { lnavRules } from './lnav.js';

export const RULES: Readonly<Record<Signal, SignalRules>> = {
  L1CA: lnavRules,
  L1C: cnav2Rules,
  L2C: cnavRules('L2C'),
  L5: cnavRules('L5'),
};
