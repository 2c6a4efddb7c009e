import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BandWriter, Legend } from './bands.js';

const BEST_FIRST = ['unknown', 'not_applicable', 'healthy', 'pre_operational', 'marginal', 'unhealthy'];

function kindOf(rank) {
  const preOperational = BEST_FIRST[rank] === 'pre_operational';
  return {
    status: preOperational ? 'unhealthy' : BEST_FIRST[rank],
    basis: 'observed',
    confirmed: true,
    preOperational,
  };
}

test('each step shows the worst of its seconds, and is partial unless all of them are that bad', () => {
  const run = fc.record({ rank: fc.integer({ min: -1, max: 5 }), seconds: fc.integer({ min: 1, max: 40 }) });
  const [size, offset] = [fc.integer({ min: 1, max: 30 }), fc.nat(50)];
  const property = fc.property(fc.array(run), size, offset, size, (runs, resolution, from, tens) => {
    const period = { from, to: from + tens * 10 };
    const legend = new Legend();
    const writer = new BandWriter(period, resolution, legend);
    const ranks = [];
    for (const { rank, seconds } of runs) {
      if (rank >= 0) writer.add({ from: ranks.length, to: ranks.length + seconds }, kindOf(rank));
      ranks.push(...new Array(seconds).fill(rank));
    }
    const bands = writer.finish();

    for (let start = 0; start < tens * 10; start += resolution) {
      const length = Math.min(resolution, tens * 10 - start);
      const step = Array.from({ length }, (_, second) => ranks[from + start + second] ?? -1);
      const worst = Math.max(...step);
      const shown = bands.filter((band) => band[0] <= start && start + length <= band[1]);
      expect(shown.map((band) => legend.kinds[band[2]])).toEqual(
        worst < 0 ? [] : [{ ...kindOf(worst), partial: step.some((rank) => rank < worst) }],
      );
    }
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
