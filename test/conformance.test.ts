import { describe, expect, test } from 'vitest';
import { assess } from '../apps/cli/assess.js';
import { breaches, type ConformanceCase, conformanceCases, SUITES } from './support/conformance.js';
import { runNavhealth } from './support/processes.js';
import { lacks } from './support/requirements.js';

const skipped = lacks('shared');

async function viaCommand({ files, flags = [] }: ConformanceCase) {
  const { code, stdout, stderr } = await runNavhealth(['assess', '--json', ...flags, ...files]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  return JSON.parse(stdout);
}

describe.skipIf(skipped).each(SUITES)('%s', (suite) => {
  test.each(skipped ? [] : conformanceCases(suite))('$name', async (each) => {
    // A process for each of a hundred scenarios would only repeat the start-up.
    const { frames, history, advisories } =
      (suite === 'scenarios' || suite === 'doubts') && !each.flags
        ? await assess(each.files, {})
        : await viaCommand(each);
    expect(breaches(history, each)).toEqual([]);
    expect(frames).toMatchObject(each.frames ?? {});
    expect(advisories.map(({ prn, code }) => [prn, code])).toEqual(
      expect.arrayContaining([...(each.advisories ?? [])]),
    );
  });
});

test.skipIf(skipped)("the check tells one scenario's history from another's", async () => {
  const named = (name) => conformanceCases('scenarios').find((each) => each.name === name);
  const { history } = await assess(named('l5-nominal').files, {});
  expect(breaches(history, named('l5-crc-5'))).not.toEqual([]);
  expect(breaches([], named('l5-nominal'))).not.toEqual([]);
  const bans = named('l5-nominal').expect.map(({ status, ...where }) => ({ ...where, never: [status] }));
  expect(breaches(history, { ...named('l5-nominal'), expect: bans })).not.toEqual([]);
});
