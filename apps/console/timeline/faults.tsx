import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { satelliteName } from '#gps';
import { Panel, Table } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { Badge } from '../status/badge.js';
import { duration, isoTime, plainTime, SECOND, timeNear } from '../time/format.js';
import { type Episode, episodesOf } from './bands.js';
import { type History, timeWithin } from './use-history.js';

/** The chart's news in words. */
export function Faults({ history: { lanes, content, settled, known, step } }: { history: History }): VNode {
  const episodes = useMemo(() => episodesOf(lanes), [content]);
  return (
    <Panel
      title="Faults in this period"
      aside={step > SECOND && `In steps of ${duration(step)}: open one for its exact times`}
    >
      <Table
        label="Faults"
        columns={['Satellite', 'Carriers', 'Worst status', 'From (UTC)', 'To (UTC)', '>Length']}
        items={episodes.filter(({ from, to }) => to > settled.from && from < Math.min(settled.to, known.to))}
        empty="None was seen on any carrier."
        pageSize={20}
      >
        {(episode) => {
          const { subjects, look, from, to } = episode;
          const end = Math.min(to, known.to);
          return (
            <tr>
              <td>
                <EpisodeLink episode={{ ...episode, to: end }} />
              </td>
              <td>{subjects.map(({ short }) => short).join(', ')}</td>
              <td>
                <Badge look={look} />
              </td>
              <td>{plainTime(from)}</td>
              <td>{to >= known.to ? 'continues' : timeNear(to, from)}</td>
              <td class="number">
                {step > SECOND && 'up to '}
                {duration(end - from)}
              </td>
            </tr>
          );
        }}
      </Table>
    </Panel>
  );
}

function EpisodeLink({ episode }: { episode: Episode }): VNode {
  const {
    prn,
    subjects: [subject],
    from,
    to,
  } = episode;
  const around = { from: isoTime(from - (to - from)), to: isoTime(to + (to - from)) };
  const linkAt = (time: number): string =>
    linkTo(`satellites/${prn}`, { ...subject.query, at: isoTime(time), ...around });
  const middle = (from + to) / 2;
  const open = (event: MouseEvent): void => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    void timeWithin({ prn, subject }, middle, episode, (to - from) / 2).then((time) => location.assign(linkAt(time)));
  };
  return (
    <a href={linkAt(middle)} onClick={open}>
      {satelliteName(prn)}
    </a>
  );
}
