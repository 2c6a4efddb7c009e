const cleanUps = new Set<() => unknown>();

/**
 * For a testkit that keeps something open from test to test. A worker loads a testkit once for all its files, so an
 * `afterAll` at the top of one would hold for the first file only.
 */
export function afterEachFile(cleanUp: () => unknown): void {
  cleanUps.add(cleanUp);
}

export async function cleanUpAfterFile(): Promise<void> {
  await Promise.all([...cleanUps].map((cleanUp) => cleanUp()));
}
