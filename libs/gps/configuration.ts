import type { Bits } from './bits.js';
import { CNAV2_CONFIGURATION, SUBFRAME_3_OFFSET, subframe3Passes } from './cnav2.js';
import { type Frame, hasPreamble } from './frame.js';
import { readField } from './layout.js';
import { lnavData } from './lnav-parity.js';
import { LNAV_CONFIGURATION, PAGE_ID, pagePrnOffset } from './lnav.js';
import { cnav2Page, lnavPageId } from './message-kind.js';
import { MAX_PRN, type Signal } from './signals.js';

export interface Configuration {
  readonly block: string;
  readonly signals: readonly Signal[];
}

/** IS-GPS-200 20.3.3.5.1.4. Codes 0, 6 and 7 say nothing. */
export const CONFIGURATIONS: Readonly<Partial<Record<number, Configuration>>> = {
  1: { block: 'II/IIA/IIR', signals: ['L1CA'] },
  2: { block: 'IIR-M', signals: ['L1CA', 'L2C'] },
  3: { block: 'IIF', signals: ['L1CA', 'L2C', 'L5'] },
  4: { block: 'III', signals: ['L1CA', 'L1C', 'L2C', 'L5'] },
  5: { block: 'IIIF', signals: ['L1CA', 'L1C', 'L2C', 'L5'] },
};

/** With no code, every signal is assumed to exist (IS-GPS-705 20.3.3.1.1.2). */
export function rulesOut(code: number | undefined, signal: Signal): boolean {
  return code !== undefined && CONFIGURATIONS[code]?.signals.includes(signal) === false;
}

/** The three-bit codes of LNAV subframe 4 page 25 or CNAV-2 page 7, with PRN 1 at index 0. */
export function configurationCodes({ signal, bits, valid }: Frame, transmitter = 1): number[] | undefined {
  if (!valid) return undefined;
  if (signal === 'L1CA' && lnavPageId(bits) === PAGE_ID.configuration && hasPreamble(bits))
    return lnavCodes(bits, transmitter);
  if (signal === 'L1C' && cnav2Page(bits) === 7 && subframe3Passes(bits)) return cnav2Codes(bits);
  return undefined;
}

function lnavCodes(onAir: Bits, transmitter: number): number[] {
  const data = lnavData(onAir);
  const codes = LNAV_CONFIGURATION.map((field) => readField(data, field) & 7);
  return [...new Array<number>(pagePrnOffset(transmitter)).fill(0), ...codes].slice(0, MAX_PRN);
}

function cnav2Codes(bits: Bits): number[] {
  return CNAV2_CONFIGURATION.map((field) => readField(bits, field, SUBFRAME_3_OFFSET));
}
