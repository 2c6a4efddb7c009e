// Long work is cut into steps that share the event loop, so that no input keeps the process from answering.

/** How long all such work together may run before the event loop goes round. */
const TURN_MS = 10;
/**
 * The same for urgent work, which also goes ahead of what waits. Thousands of sockets become readable at once, and what
 * is decoded there and then need not be kept in a queue.
 */
const URGENT_TURN_MS = 150;

const waiting: (() => void)[] = [];
let spentMs = 0;
let stepStartedAt = 0;
let stepLimitMs = TURN_MS;
let nextTurnIsDue = false;

/** Runs a short piece of work: at once while this turn has time left, and otherwise after those that wait already. */
export function inTurn<Result>(step: () => Result, isUrgent = false): Promise<Result> {
  return new Promise((resolve, reject) => {
    const run = (): void => {
      try {
        resolve(timed(step, isUrgent));
      } catch (error) {
        reject(error);
      }
    };
    if (hasTime(isUrgent)) run();
    else waiting.push(run);
    awaitNextTurn();
  });
}

/** Runs a step only if `inTurn` would do so at once. For thousands of small steps, to which a promise would add much. */
export function runIfInTurn(step: () => unknown, isUrgent: boolean): void {
  if (!hasTime(isUrgent)) return;
  awaitNextTurn();
  timed(step, isUrgent);
}

function hasTime(isUrgent: boolean): boolean {
  return isUrgent ? spentMs < URGENT_TURN_MS : waiting.length === 0 && spentMs < TURN_MS;
}

function timed<Result>(step: () => Result, isUrgent: boolean): Result {
  stepStartedAt = performance.now();
  stepLimitMs = isUrgent ? spentMs + TURN_MS : TURN_MS;
  try {
    return step();
  } finally {
    spentMs += performance.now() - stepStartedAt;
  }
}

/** For a step of `inTurn` that can stop early. */
export function turnIsOver(): boolean {
  return spentMs + performance.now() - stepStartedAt >= stepLimitMs;
}

/** Everything that the steps yield, in order. */
export async function allInTurns<Item>(steps: Iterable<readonly Item[]>): Promise<Item[]> {
  const items: Item[] = [];
  const running = steps[Symbol.iterator]();
  const advance = (): boolean => {
    for (let step = running.next(); !step.done; step = running.next()) {
      for (const item of step.value) items.push(item);
      if (turnIsOver()) return true;
    }
    return false;
  };
  while (await inTurn(advance));
  return items;
}

function awaitNextTurn(): void {
  if (nextTurnIsDue) return;
  nextTurnIsDue = true;
  setImmediate(() => {
    nextTurnIsDue = false;
    spentMs = 0;
    while (waiting.length > 0 && spentMs < TURN_MS) waiting.shift()?.();
    if (spentMs > 0 || waiting.length > 0) awaitNextTurn();
  });
}
