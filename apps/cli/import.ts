import { constants, getPriority, setPriority } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { GpsTime } from '#gps';
import type { Delivery } from '#health';
import { destinationOf, isThisMachine } from '#service/proxy';
import { pause } from '#service/waiting';
import { Backoff } from '../ingest/failures/backoff.js';
import { causeOf } from '../ingest/failures/cause.js';
import { ForwardingSink, ServerError } from '../ingest/delivery/forwarding-sink.js';
import { RefusedError } from '../ingest/failures/refused.js';
import { findFiles } from '../ingest/sources/files.js';
import { Client } from './client.js';
import { type ImportBatch, ImportBatches } from './import-batches.js';
import { type InputReport, readInputs, reportErrors } from './inputs.js';
import { formatSummary } from './terminal/summary.js';
import { counted, printable } from './terminal/text.js';

export interface ImportOptions {
  readonly url: string;
  readonly token?: string;
  readonly station?: string;
  readonly date?: GpsTime;
  readonly json?: boolean;
}

const TRIES = 5;
/** Each holds a file open, and some megabytes if it is compressed. */
const FILES_ABREAST = 32;
const MAX_REFUSALS_SHOWN = 20;

/** Files are read here and sent in pieces, so their size is no matter to the server's limits. */
export async function importFiles(paths: readonly string[], options: ImportOptions): Promise<void> {
  yieldProcessor();
  const client = new Client(options);
  await client.getText('healthz');
  const errors = new Set<string>();
  const files = await expand(paths, errors);
  // On the server's own machine, compressing would only take processor time from it.
  const compresses = !isThisMachine(destinationOf(client.url));
  const sink = new ForwardingSink(client.url.href, options.token, { compresses });
  const batches = new ImportBatches((batch) => send(sink, batch, errors));
  const offer = async (read: Pick<Delivery, 'observations' | 'contents'>): Promise<void> => {
    await batches.add(read);
    // Files are read synchronously, which would keep the request in flight from moving.
    await nextTurn();
  };
  const inputs = await readInputs(
    files,
    { ...options, ranging: batches.ranging, abreast: FILES_ABREAST },
    (observations) => offer({ observations }),
    (contents) => offer({ observations: [], contents }),
  );
  await batches.end();

  console.log(options.json ? JSON.stringify({ inputs, errors: [...errors] }) : describe(inputs, client.url, errors));
  reportErrors(inputs);
  for (const error of errors) console.error(printable(`navhealth: ${error}`));
  if (errors.size > 0) process.exitCode = 1;
}

/** On the server's own machine, live data then goes first. */
function yieldProcessor(): void {
  const { PRIORITY_BELOW_NORMAL } = constants.priority;
  if (getPriority() < PRIORITY_BELOW_NORMAL) setPriority(PRIORITY_BELOW_NORMAL);
}

async function expand(paths: readonly string[], errors: Set<string>): Promise<string[]> {
  const found: string[][] = [];
  for (const path of paths) {
    try {
      found.push(path === '-' ? [path] : await findFiles(path));
    } catch (error) {
      errors.add(`${path}: ${causeOf(error)}.`);
    }
  }
  return found.flat();
}

/** What the server refuses is noted and passed over. A server that has gone away gets a few seconds to come back. */
async function send(sink: ForwardingSink, { packed, deliveries }: ImportBatch, errors: Set<string>): Promise<void> {
  const backoff = new Backoff(1000, 8000);
  for (let tries = 1; ; tries++) {
    try {
      return await sink.publishPacked(packed, deliveries);
    } catch (error) {
      if (error instanceof RefusedError) {
        if (errors.size < MAX_REFUSALS_SHOWN) errors.add(`not imported: ${error.message}`);
        return;
      }
      if (!(error instanceof ServerError)) throw error;
      const { status = 503, message } = error;
      if (status < 500 || tries === TRIES) {
        const advice =
          status === 401 ? 'Give a token with --token or NAVHEALTH_TOKEN.' : 'The import is safe to repeat.';
        throw new Error(printable(`${message.replace(/\.$/, '')}. ${advice}`), { cause: error });
      }
    }
    await pause(backoff.nextMs());
  }
}

function describe(inputs: readonly InputReport[], server: URL, errors: ReadonlySet<string>): string {
  const read = inputs.filter(({ error }) => error === undefined);
  const faults = inputs.length - read.length + errors.size;
  const total = `Sent ${counted(read.length, 'file')} to ${server.origin}${faults > 0 ? `, with ${counted(faults, 'error')}` : ''}.`;
  return [...read.map((input) => formatSummary(input.file, input)), total].join('\n');
}
