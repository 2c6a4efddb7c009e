/**
 * The recorded answers that a corrected rule changes, by set of fixtures. `amend` changes a recorded answer to one route
 * into today's, and `feed` is what an upgrade must publish.
 */
export const CORRECTIONS = {
  '0.1.0': [
    {
      name: 'only a signal that is itself healthy vouches for another carrier, so pre-operational L5 does not for L2',
      feed: [{ prn: 11, carrier: 'L2', at: '2025-03-04T12:00:00Z', previous: 'healthy', status: 'unknown' }],
      amend(route, answer) {
        if (route.startsWith('/v1/satellites/11/history')) {
          answer.items = answer.items.filter(
            ({ carrier, from }) => carrier !== 'L2' || from !== '2025-03-04T12:00:00Z',
          );
        }
        if (route.startsWith('/v1/availability')) {
          const row = answer.satellites.find(({ prn, carrier }) => prn === 11 && carrier === 'L2');
          Object.assign(row.seconds, { healthy: 744, unknown: 36 });
          row.coverage = 744 / 780;
        }
      },
    },
    {
      name: 'a healthy record vouches only until it reached us, which the spool and the topic note and the database did not',
      feed: [],
      onlyOnReplay: true,
      amend(route, answer) {
        if (!route.startsWith('/v1/satellites/24/history')) return;
        for (const item of answer.items) if (item.basis === 'archive') item.to = '2025-03-04T12:12:43Z';
      },
    },
  ],
};

export function corrected(set: string, recorded: object, isReplay = false): object {
  const answers = structuredClone(recorded);
  for (const { amend, onlyOnReplay } of CORRECTIONS[set] ?? []) {
    if (onlyOnReplay && !isReplay) continue;
    for (const [route, answer] of Object.entries(answers)) amend(route, answer);
  }
  return answers;
}
