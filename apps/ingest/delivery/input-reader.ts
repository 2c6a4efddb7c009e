import { createHash } from 'node:crypto';
import { createReader, type ReadOptions, type SteppedReader } from '#formats';
import type { ContentRead, Observation } from '#health';

export interface InputReader extends Pick<SteppedReader, 'pushInSteps' | 'endInSteps' | 'summary'> {
  /** Asked once, after the end. */
  contents?(): ContentRead[] | undefined;
}

/**
 * `isFile` is for a whole file whose station is named after it. Copies of a file would confirm each other, so its digest
 * goes with it. A file that names its own stations needs none: its copies name the same ones. Nor does a file that is
 * judged alone: for that, `mayHaveCopies` is false.
 */
export function createInputReader(options: ReadOptions, isFile: boolean, mayHaveCopies = true): InputReader {
  if (!isFile) return createReader(options);
  const { station, ranging } = options;
  const hash = mayHaveCopies ? createHash('sha256') : undefined;
  let hasOwn = false;
  const contents: ContentRead[] = [];
  const reader = createReader({
    ...options,
    content: hash && ((bytes) => hash.update(bytes)),
    knownContent: (content) => contents.push(content),
    ranging:
      ranging &&
      ((input) => {
        hasOwn = true;
        ranging(input);
      }),
  });

  function* noted(steps: Iterable<Observation[]>): Iterable<Observation[]> {
    for (const observations of steps) {
      hasOwn ||= observations.some((observation) => observation.station === station);
      yield observations;
    }
  }

  return {
    pushInSteps: (chunk) => noted(reader.pushInSteps(chunk)),
    endInSteps: () => noted(reader.endInSteps()),
    summary: () => reader.summary(),
    contents() {
      if (hash && hasOwn) contents.push({ type: 'content', station, digest: hash.digest('base64url') });
      return contents.length > 0 ? contents : undefined;
    },
  };
}
