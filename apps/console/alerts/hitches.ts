import type { Source, SourceList, WebhookList, WebhookView } from '#contract';
import { count } from '../status/labels.js';
import { parseTime, SECOND, utc } from '../time/format.js';

/** Something that keeps data from coming in, or alerts from going out. */
export interface Hitch {
  readonly name: string;
  readonly state: string;
  readonly detail: string;
}

/** A source gets this long to connect, or to connect again. */
const GRACE_MS = 15 * SECOND;
const MOST_FILES_NAMED = 3;

export function webhookNote({ failingSince, cause, waiting, deliveredAt }: WebhookView): string {
  if (failingSince === null) return deliveredAt === null ? 'Never called.' : `Last delivered at ${utc(deliveredAt)}.`;
  return `Since ${utc(failingSince)}: ${cause}.${waiting > 0 ? ` ${count(waiting, 'call')} waiting.` : ''}`;
}

export function webhookHitches(list: WebhookList | undefined): Hitch[] {
  const failing = list?.items.filter(({ state }) => state === 'failing') ?? [];
  return failing.map((webhook) => ({
    name: `Webhook: ${webhook.name}`,
    state: 'Failing',
    detail: webhookNote(webhook),
  }));
}

export function sourceHitches(list: SourceList | undefined, now: number): Hitch[] {
  const problem = list?.stationsFile?.problem;
  const ofFile = problem ? [{ name: 'The stations file', state: 'Edit refused', detail: problem.message }] : [];
  return [...ofFile, ...(list?.items.flatMap((source) => hitchOf(source, now) ?? []) ?? [])];
}

function hitchOf(source: Source, now: number): Hitch | undefined {
  const { station, state, since, lastData, lastProblem, badFileCount, badFiles } = source;
  const name = station === null ? source.source : `${station} (${source.source})`;
  const isDown = state === 'never_connected' || state === 'disconnected';
  if (state === 'failed' || (isDown && now - parseTime(since) >= GRACE_MS)) {
    const label = { failed: 'Failed', never_connected: 'Never connected', disconnected: 'Disconnected' }[state];
    return { name, state: label, detail: `Since ${utc(since)}${lastProblem ? `: ${lastProblem.message}` : '.'}` };
  }
  // One that connects and is dropped, over and over, is never in one state for long.
  const isFruitless =
    lastData === null || (parseTime(lastProblem?.at) > parseTime(lastData) && now - parseTime(lastData) >= GRACE_MS);
  if (lastProblem && isFruitless && source.kind !== 'files' && source.kind !== 'watch') {
    return {
      name,
      state: 'No data',
      detail: `${lastData === null ? 'Never any' : `None since ${utc(lastData)}`}: ${lastProblem.message}`,
    };
  }
  if (badFileCount === 0) return undefined;
  const files = badFiles.slice(-MOST_FILES_NAMED).map(({ file, message }) => `${file}: ${message}`);
  return { name, state: count(badFileCount, 'bad file'), detail: files.join(' · ') };
}
