import { Command } from 'commander';
import { onTestFinished } from 'vitest';
import { createReader } from '#formats';
import { gpsTime } from '#gps';
import { startService } from '#service';
import { createWriter, simulate } from '#simulator';
import { temporaryFolder } from '../../test/support/processes.js';
import { DestinationModule, IngestModule } from './index.js';
import { ingestOptions, ingestSettings } from './settings/options.js';

export const START = gpsTime(2329, 290_160);

/** A made-up ephemeris of 2024-03-05. */
export const RTCM_1019 = Buffer.from(
  'd3003d3fb1d00040003234bc00000000000032000000002d5c2cac0000028f5c290000a10ccccd34bc000017d75fc60000271d29c90000145f306e0000000000c29334',
  'hex',
);

/** Made up: PRN 1 is unhealthy, and PRN 2 healthy. */
export const RINEX = `     3.04           N: GNSS NAV DATA    G: GPS              RINEX VERSION / TYPE
synthetic                                                   PGM / RUN BY / DATE
                                                            END OF HEADER
G01 2024 03 05 12 00 00 1.000000000000E-04-2.000000000000E-12 0.000000000000E+00
     5.000000000000E+01 1.000000000000E+01 0.000000000000E+00 1.996488594349E+00
     1.000000000000E-06 5.000000000000E-03 5.000000000000E-06 5.153600000000E+03
     2.160000000000E+05 1.000000000000E-08 5.683389720620E-01-1.000000000000E-08
     9.600000000000E-01 2.500000000000E+02 5.000000000000E-01 0.000000000000E+00
     1.000000000000E-10 1.000000000000E+00 2.304000000000E+03 0.000000000000E+00
     2.000000000000E+00 6.300000000000E+01-5.000000000000E-09 5.000000000000E+01
     2.088180000000E+05 4.000000000000E+00
G02 2024 03 05 12 00 00 1.000000000000E-04-2.000000000000E-12 0.000000000000E+00
     5.000000000000E+01 1.000000000000E+01 0.000000000000E+00 2.896488594349E+00
     1.000000000000E-06 5.000000000000E-03 5.000000000000E-06 5.153600000000E+03
     2.160000000000E+05 1.000000000000E-08 1.618338972062E+00-1.000000000000E-08
     9.600000000000E-01 2.500000000000E+02 5.000000000000E-01 0.000000000000E+00
     1.000000000000E-10 1.000000000000E+00 2.304000000000E+03 0.000000000000E+00
     2.000000000000E+00 0.000000000000E+00-5.000000000000E-09 5.000000000000E+01
     2.088180000000E+05 4.000000000000E+00
`;

/** One station's bytes. Frame lines call it sim-01. */
export function recording(format, { start = START, seconds = 120, signals = undefined } = {}): Buffer {
  const scenario = { start, stations: 1, prns: [5, 11], elevationMask: -90, signals };
  return Buffer.from(createWriter(format)(simulate(scenario, seconds)));
}

/** What `assess` would read. */
export function offline(bytes: Uint8Array, station: string) {
  const reader = createReader({ station, now: () => START + 86_400 });
  return { observations: [...reader.push(bytes), ...reader.end()], summary: reader.summary() };
}

/** Comparable whatever the order and repeats. */
export function frameSet(observations): string[] {
  const frames = observations.filter(({ type }) => type === 'frame');
  const keys = frames.map(({ station, prn, signal, time, bits }) => `${station} ${prn} ${signal} ${time} ${[...bits]}`);
  return [...new Set<string>(keys)].sort();
}

/** The ingest module on a free port until the test ends, publishing into `sink`. */
export async function startIngest(args: string[] = [], { standalone = false, tokenSource = undefined } = {}) {
  const command = new Command().argument('[source...]');
  for (const option of ingestOptions()) command.addOption(option);
  command.parse(args, { from: 'user' });
  const sink = {
    down: false,
    deliveries: [],
    observations: () => sink.deliveries.flatMap(({ observations }) => observations),
    async publish(deliveries) {
      if (sink.down) throw new Error('down');
      sink.deliveries.push(...deliveries);
    },
  };
  const settings = ingestSettings(command.opts(), command.args, { spoolDir: temporaryFolder(), standalone });
  const service = await startService({
    name: 'ingest',
    modules: [DestinationModule.register(sink), IngestModule.register(settings)],
    settings: { host: '127.0.0.1', port: 0, logLevel: 'silent', rateLimit: 0, allowAnonymous: false },
    tokenSource,
  });
  onTestFinished(() => service.close());
  const post = async (query: string, body, headers = {}) => {
    const response = await fetch(`${service.url}/v1/ingest${query}`, { method: 'POST', body, headers, duplex: 'half' });
    return { status: response.status, retryAfter: response.headers.get('retry-after'), body: await response.json() };
  };
  const get = async (path: string) => (await fetch(service.url + path)).text();
  return { ...service, sink, post, get };
}
