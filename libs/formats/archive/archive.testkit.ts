import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { parseUtc } from '#gps';
import type { Observation } from '#health';
import { SHARED } from '../../../test/support/requirements.js';
import { createReader } from '../reader.js';
import type { ReadOptions } from '../model/reading.js';

export const utc = (text: string) => parseUtc(text) ?? NaN;

export const OPTIONS: ReadOptions = { station: 'file', now: () => utc('2026-12-20') };

export function sample(path: string): Buffer {
  return readFileSync(join(SHARED, 'data', path));
}

export function sampleText(path: string): string {
  return (path.endsWith('.gz') ? gunzipSync(sample(path)) : sample(path)).toString('latin1');
}

export function read(input: string | Uint8Array, options: Partial<ReadOptions> = {}, chunkSize = Infinity) {
  const bytes = typeof input === 'string' ? Buffer.from(input) : input;
  const reader = createReader({ ...OPTIONS, ...options });
  const observations: Observation[] = [];
  for (let at = 0; at < bytes.length; at += chunkSize) {
    observations.push(...reader.push(bytes.subarray(at, at + chunkSize)));
  }
  observations.push(...reader.end());
  return {
    observations,
    records: observations.filter((observation) => observation.type === 'record'),
    almanacs: observations.filter((observation) => observation.type === 'almanac'),
    notices: observations.flatMap((observation) => (observation.type === 'notice' ? [observation.notice] : [])),
    summary: reader.summary(),
  };
}
