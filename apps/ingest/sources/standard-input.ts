import { causeOf } from '../failures/cause.js';
import { STANDARD_INPUT_STATION } from './file-stations.js';
import { type FileOutcome, type SourceContext } from './source.js';
import { untilSilent } from './until-silent.js';

/** The longest that a timer can be set for: standard input cannot be opened again, so a pause never ends it. */
const FOR_EVER_MS = 2 ** 31 - 1;

export async function readStandardInput(live: boolean, context: SourceContext): Promise<FileOutcome> {
  const name = 'standard input';
  const idle = setTimeout(() => context.setConnected(false), context.idleMs);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for await (const chunk of untilSilent(process.stdin, { signal: context.signal, idleMs: FOR_EVER_MS })) {
      context.setConnected(true);
      idle.refresh();
      yield chunk;
    }
  }
  try {
    return { name, summary: await context.read({ defaultStation: STANDARD_INPUT_STATION, chunks: chunks(), live }) };
  } catch (error) {
    return { name, error: causeOf(error) };
  } finally {
    clearTimeout(idle);
    context.setConnected(false);
  }
}
