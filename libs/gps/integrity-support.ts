import type { Bits } from './bits.js';
import { flag, layout, readField, unsigned } from './layout.js';
import { MAX_PRN } from './signals.js';

/** IS-GPS-200N 30.3.3.10 and figure 30-14a. Most fields are indices into the tables below. */
export const messageType40 = layout({
  gnssId: unsigned(39, 4),
  effectiveWeek: unsigned(43, 13),
  effectiveTow: unsigned(56, 6, { scale: 4 * 3600 }),
  correlationIndex: unsigned(62, 4),
  nominalBiasIndex: unsigned(66, 4),
  nominalBiasFactorIndex: unsigned(70, 4),
  satelliteFaultIndex: unsigned(74, 4),
  constellationFaultIndex: unsigned(78, 4),
  faultDurationIndex: unsigned(82, 4),
  serviceLevelIndex: unsigned(86, 3),
});

const MASK = Array.from({ length: MAX_PRN }, (_, index) => flag(89 + index));

const CONSTELLATIONS = [undefined, 'Galileo', 'GLONASS', 'BeiDou', 'GPS', 'SBAS', 'QZSS', 'IRNSS'];
const CORRELATION_HOURS = [0.25, 0.33, 0.5, 0.67, 0.83, 1, 1.17, 1.33, 1.5, 2.1, 3, 4.2, 6, 8.5, 12];
const BIASES = [0, 0.13, 0.25, 0.38, 0.5, 0.63, 0.75, 0.88, 1, 1.13, 1.25, 1.38, 1.5, 1.63, 1.75, 2];
const PROBABILITIES = Array.from({ length: 15 }, (_, index) =>
  Number(`${index % 2 === 0 ? 3.16 : 1}e-${3 + Math.floor(index / 2)}`),
);
const FAULT_HOURS = [0.25, 0.33, 0.5, 0.67, 0.83, 1, 1.25, 1.5, 1.75, 2, 3, 4, 7, 10, 17, 24];

/** What a constellation promises to receivers that check their own integrity (ARAIM). A reserved value is null. */
export interface IntegritySupport {
  /** Null also where the message holds no data, and is to be ignored. */
  readonly constellation: string | null;
  readonly effectiveWeek: number;
  readonly effectiveTow: number;
  readonly correlationHours: number | null;
  readonly nominalBiasMetres: number;
  readonly nominalBiasFactor: number;
  readonly satelliteFaultsPerHour: number | null;
  readonly constellationFaultProbability: number | null;
  readonly meanFaultHours: number;
  /** 1: not to be used. 2: not for safety of life. 3: horizontal guidance. 4: vertical guidance too. */
  readonly serviceLevel: number | null;
  /** The places in the mask, from 1, of the satellites that it applies to. For GPS those are the PRNs. */
  readonly satellites: readonly number[];
}

export function readIntegritySupport(bits: Bits): IntegritySupport {
  const values = messageType40.read(bits);
  return {
    constellation: CONSTELLATIONS[values.gnssId] ?? null,
    effectiveWeek: values.effectiveWeek,
    effectiveTow: values.effectiveTow,
    correlationHours: CORRELATION_HOURS[values.correlationIndex] ?? null,
    nominalBiasMetres: BIASES[values.nominalBiasIndex],
    nominalBiasFactor: BIASES[values.nominalBiasFactorIndex],
    satelliteFaultsPerHour: PROBABILITIES[values.satelliteFaultIndex] ?? null,
    constellationFaultProbability: PROBABILITIES[values.constellationFaultIndex] ?? null,
    meanFaultHours: FAULT_HOURS[values.faultDurationIndex],
    serviceLevel: values.serviceLevelIndex < 4 ? values.serviceLevelIndex + 1 : null,
    satellites: MASK.flatMap((field, index) => (readField(bits, field) ? [index + 1] : [])),
  };
}
