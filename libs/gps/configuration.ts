import type { Signal } from './signals.js';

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
