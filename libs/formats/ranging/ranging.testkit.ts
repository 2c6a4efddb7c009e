import type { RangingInput } from '#ranging';
import { read } from '../archive/archive.testkit.js';

export function readRanging(input: string | Uint8Array, options = {}, chunkSize?: number) {
  const inputs: RangingInput[] = [];
  const rest = read(input, { ...options, ranging: (each) => inputs.push(each) }, chunkSize);
  const positions = rest.observations.filter(({ type }) => type === 'position');
  return { ...rest, inputs, positions, epochs: inputs.filter(({ type }) => type === 'epoch') };
}

/** Header lines of RINEX and ANTEX, from pairs of content and label. */
export const labelled = (...lines: [string, string][]) => lines.map(([content, label]) => content.padEnd(60) + label);

/** Observations in their 16 columns; null leaves one blank. */
export const fields = (...values: (number | null)[]) =>
  values
    .map((value) => (value?.toFixed(3) ?? '').padStart(14).padEnd(16))
    .join('')
    .trimEnd();

export const SAVED_FORMS = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'doubled line ends': (text) => text.replaceAll('\n', '\r\r\n'),
  'a title': (text) => `Saved on Monday\n\n${text}`,
  'lower case': (text) => text.toLowerCase(),
  'no final line end': (text) => text.trimEnd(),
};
