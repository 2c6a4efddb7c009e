import type { VNode } from 'preact';
import { dayAfter, satelliteName } from '#gps';
import { useAnswer } from '../requests/use-answer.js';
import type { Live } from '../shell/live.js';
import { Loaded, Panel } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { Badge } from '../status/badge.js';
import { isoTime, parseTime, SECOND, utcPeriod } from '../time/format.js';
import { episodeName, everyEpisodeOf } from '../timeline/bands.js';
import { DataPeriods } from '../timeline/data-periods.js';
import { type Bands, bandsPath, loadBands } from '../timeline/load-bands.js';

const STEP_SECONDS = 60;

/** The grid can show only the first second of a day, so this tells of the rest. */
export function WholeDay({ live, day }: { live: Live; day: string }): VNode {
  const period = { from: day, to: dayAfter(day) };
  const answer = useAnswer(bandsPath({ ...period, resolution: STEP_SECONDS }), live.revision, loadBands);
  return (
    <Panel title={`The whole of ${day}`} aside={<a href={linkTo('timeline', { at: day })}>On the timeline</a>}>
      <Loaded answer={answer}>{(bands) => <DayFaults live={live} bands={bands} period={period} />}</Loaded>
    </Panel>
  );
}

function DayFaults(props: { live: Live; bands: Bands; period: { from: string; to: string } }): VNode {
  const { live, bands, period } = props;
  const episodes = everyEpisodeOf(bands).toSorted((a, b) => a.from - b.from);
  if (!bands.lanes.some((lane) => lane.bands.some(({ look }) => look !== 'unknown' && look !== 'not_applicable'))) {
    return (
      <>
        <p class="nothing">Nothing was observed that day.</p>
        <DataPeriods live={live} near={parseTime(period.from)} />
      </>
    );
  }
  if (episodes.length === 0) return <p class="nothing">No fault was seen that day.</p>;
  return (
    <ul class="items">
      {episodes.map(({ prn, subjects, look, from, to }) => {
        const at = isoTime(Math.min(from + STEP_SECONDS * SECOND, (from + to) / 2));
        return (
          <li>
            <div class="item-head">
              <a href={linkTo(`satellites/${prn}`, { ...subjects[0].query, at, ...period })}>
                {satelliteName(prn)} {subjects.map(({ short }) => short).join(', ')}
              </a>
              <Badge look={look}>{episodeName({ subjects, look })}</Badge>
            </div>
            <p class="muted">{utcPeriod(from, to)}, to the minute</p>
          </li>
        );
      })}
    </ul>
  );
}
