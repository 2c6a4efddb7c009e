import { BaseSequencer } from 'vitest/node';

/** Earlier kinds of test file take longer. Started last, they would leave the other workers idle. */
const LONGEST_FIRST = [
  /\/test\/faults\/campaign\./,
  /\/test\/install\./,
  /\/test\/(faults|kafka|network|upgrade)\/|\/test\/serve\./,
  /\/test\/|\.int\.test\./,
  /./,
];

/** Vitest knows durations only from an earlier run, and on a fresh clone it goes by the size of a file. */
export class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) =>
      LONGEST_FIRST.findIndex((kind) => kind.test(moduleId.slice(this.ctx.config.root.length)));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}
