import type { VNode } from 'preact';
import { satelliteName } from '#gps';
import { useAnswer } from '../requests/use-answer.js';
import type { Live } from '../shell/live.js';
import { Failure, Panel } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { StatusIcon } from '../status/badge.js';
import { duration, HOUR, isoTime, MINUTE, plainTime } from '../time/format.js';
import { episodeName, everyEpisodeOf } from '../timeline/bands.js';
import { bandsPath, loadBands } from '../timeline/load-bands.js';

const SPAN = 6 * HOUR;
const STEP = 10 * MINUTE;
const MOST = 7;

/** What a person who takes over a shift has missed. */
export function Recent({ live, at }: { live: Live; at: number }): VNode {
  const to = Math.ceil(at / STEP) * STEP;
  const period = { from: isoTime(to - SPAN), to: isoTime(to) };
  const path = bandsPath({ ...period, resolution: 12 });
  const { value, error } = useAnswer(path, `${live.revision} ${live.now.changeCursor}`, loadBands);
  const ended =
    value && everyEpisodeOf(value).filter((episode) => episode.to <= at && episode.to < to && episode.to > to - SPAN);
  return (
    <Panel title="The 6 hours before" aside={<a href={linkTo('timeline', period)}>Timeline</a>}>
      <Failure message={live.failure ? undefined : error?.message} />
      {ended?.length === 0 && <p class="nothing">No earlier fault was seen on any carrier.</p>}
      <ul class="items compact">
        {ended?.slice(0, MOST).map(({ prn, subjects, look, from, to }) => (
          <li class="item-head">
            <span class={`swatch is-past look-${look}`} role="img" aria-label={episodeName({ subjects, look })}>
              <StatusIcon look={look} />
            </span>
            <a href={linkTo(`satellites/${prn}`, { ...subjects[0].query, at: isoTime((from + to) / 2) })}>
              {satelliteName(prn)} {subjects.map(({ short }) => short).join(', ')}
            </a>
            <span class="muted">
              {plainTime(from).slice(11, 16)} UTC, {duration(Math.max(1, Math.round((to - from) / MINUTE)) * MINUTE)}
            </span>
          </li>
        ))}
        {ended && ended.length > MOST && <li class="muted">and {ended.length - MOST} more</li>}
      </ul>
    </Panel>
  );
}
