import { expect, test } from 'vitest';
import { allInTurns, inTurn } from './turns.js';

/** Each step outlasts a turn. */
function* slowSteps(name, log) {
  for (let step = 0; step < 3; step++) {
    for (const until = performance.now() + 11; performance.now() < until;);
    log.push(name);
    yield [step];
  }
}

test('long pieces of work alternate, and the event loop goes round between any two steps', async () => {
  const log = [];
  let running = true;
  const spin = () => running && (log.push('.'), setImmediate(spin));
  spin();
  const results = await Promise.all(['a', 'b'].map((name) => allInTurns(slowSteps(name, log))));
  running = false;
  expect(results).toEqual([
    [0, 1, 2],
    [0, 1, 2],
  ]);
  expect(log.join('').replaceAll('.', '')).toBe('ababab');
  expect(log.join('')).not.toMatch(/\w\w/);
});

test('a step that throws fails only its own work', async () => {
  const slow = allInTurns(slowSteps('a', []));
  await expect(inTurn(() => JSON.parse('{'))).rejects.toThrow(SyntaxError);
  expect(await slow).toHaveLength(3);
});

test('urgent steps go ahead of those that wait, until their own longer turn is over', async () => {
  const log = [];
  const step = (name) => () => void slowSteps(name, log).next();
  await Promise.all([
    inTurn(step('a')),
    inTurn(step('b')),
    ...[...'!'.repeat(18)].map((name) => inTurn(step(name), true)),
  ]);
  expect(log.join('')).toMatch(/^a?!{1,15}a?b!+$/);
});
