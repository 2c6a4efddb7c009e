import type { Signal } from '#gps';

export const SIGNAL_NAMES: Readonly<Record<Signal, string>> = { L1CA: 'L1 C/A', L1C: 'L1C', L2C: 'L2C', L5: 'L5' };

export function count(number: number, one: string, many = `${one}s`): string {
  return `${number.toLocaleString('en-US')} ${number === 1 ? one : many}`;
}

/** Never rounds to 100% or to 0% what is not. */
export function percent(fraction: number | null, digits = 1): string {
  if (fraction === null) return '–';
  if (fraction === 0 || fraction === 1) return `${fraction * 100}%`;
  const step = 10 ** -digits;
  return `${Math.min(100 - step, Math.max(step, fraction * 100)).toFixed(digits)}%`;
}

/** `almanac_disagrees` becomes `Almanac disagrees`. */
export function sentenceCase(code: string): string {
  return code.charAt(0).toUpperCase() + code.slice(1).replaceAll('_', ' ');
}
