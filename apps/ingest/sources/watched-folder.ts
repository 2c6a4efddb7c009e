import { stat } from 'node:fs/promises';
import { pause } from '#service/waiting';
import { stationOfFile } from './file-stations.js';
import { filesUnder, readFile } from './files.js';
import type { FileOutcome, SourceContext } from './source.js';

const SCAN_MS = 1000;
const UNFINISHED = /(\.(tmp|part|partial|filepart|crdownload)|~)$/i;

/**
 * Reads each file once it has stood unchanged from one scan to the next, and again if it changes. Scanning, unlike
 * change notices, also works on network shares and mounted volumes.
 */
export async function* watchFolder(
  folder: string,
  context: SourceContext,
  onGone?: (path: string) => void,
): AsyncGenerator<FileOutcome> {
  let known = new Map<string, { version: string; read: boolean }>();
  let wasPresent = true;
  while (!context.signal.aborted) {
    const present = (await stat(folder).catch(() => undefined))?.isDirectory() === true;
    context.setConnected(present);
    if (wasPresent && !present) context.warn('no such folder; waiting for it');
    wasPresent = present;

    const seen: typeof known = new Map();
    for (const path of present ? await filesUnder(folder) : []) {
      if (context.signal.aborted) return;
      const file = UNFINISHED.test(path) ? undefined : await stat(path).catch(() => undefined);
      if (!file?.size) continue;
      const version = `${file.ino} ${file.size} ${file.ctimeMs}`;
      const before = known.get(path);
      const settled = before?.version === version;
      if (settled && !before.read) yield await readFile(path, stationOfFile(path), context);
      seen.set(path, { version, read: settled });
    }
    for (const path of known.keys()) if (!seen.has(path)) onGone?.(path);
    known = seen;
    await pause(SCAN_MS, context.signal);
  }
}
