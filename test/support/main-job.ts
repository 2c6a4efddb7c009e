import { join } from 'node:path';
import { expect } from 'vitest';
import { eventually } from './processes.js';
import { SHARED } from './requirements.js';

export const RECORDING = join(SHARED, 'data', 'captures', '2026-04-18-l1-l2c-l5.ubx');

interface Satellite {
  prn: number;
  carriers: Record<string, { status: string }>;
}

/** What a server must say of the three-signal recording once it has read it. */
export async function expectMainJob(url: string): Promise<void> {
  await eventually(async () => {
    const response = await fetch(`${url}/v1/constellation?at=2026-04-18T22:00:00Z`);
    const { satellites } = (await response.json()) as { satellites: Satellite[] };
    const carriers = (prn: number) => satellites.find((satellite) => satellite.prn === prn)?.carriers;
    const [healthy, unhealthy, absent] = ['healthy', 'unhealthy', 'not_applicable'].map((status) => ({ status }));
    expect(carriers(11)).toMatchObject({ L1: healthy, L2: healthy, L5: unhealthy });
    expect(carriers(5)).toMatchObject({ L5: absent });
    expect(carriers(13)).toMatchObject({ L2: absent, L5: absent });
  });
}
