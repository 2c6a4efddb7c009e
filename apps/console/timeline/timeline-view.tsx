import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { CARRIERS, satelliteName } from '#gps';
import { Cell } from '../now/grid.js';
import { type Live, momentOf, useConstellation } from '../shell/live.js';
import { Failure, Panel, Table } from '../shell/panel.js';
import { linkTo, type Parameters, setParameters } from '../shell/route.js';
import { Badge } from '../status/badge.js';
import { carrierSubject } from '../status/subjects.js';
import { duration, isoTime, parseTime, plainTime, timeNear, utc } from '../time/format.js';
import { MomentPicker } from '../time/moment-picker.js';
import { episodesOf, laneOf } from './bands.js';
import { Chart } from './chart.js';
import { BandLegend, PeriodControls } from './controls.js';
import { type History, timeWithin, useHistory } from './use-history.js';

export function TimelineView({ live, parameters }: { live: Live; parameters: Parameters }): VNode {
  const history = useHistory(live, parameters);
  const moment = momentOf(live, parameters.at);
  const answer = useConstellation(live, moment);
  const shown = answer.pending ? undefined : answer.value;
  const picked = moment === undefined ? undefined : parseTime(moment === 'latest' ? live.now.latest : moment);
  const { from, to, span } = parameters;

  const prns = [...new Set([...live.now.satellites, ...history.lanes].map(({ prn }) => prn))].sort((a, b) => a - b);
  const lanes = useMemo(
    () => prns.map((prn) => CARRIERS.map((carrier) => laneOf(history.lanes, prn, carrierSubject(carrier)))),
    [history.content, prns.join()],
  );
  const rows = prns.map((prn, index) => {
    const satellite = shown?.satellites.find((one) => one.prn === prn);
    return {
      lanes: lanes[index],
      windows: history.windows.get(prn) ?? [],
      before: (
        <>
          <a href={linkTo(`satellites/${prn}`, { at: parameters.at, from, to, span })}>{satelliteName(prn)}</a>
          <span class="lane-names" aria-hidden="true">
            {CARRIERS.map((carrier) => (
              <span>{carrier}</span>
            ))}
          </span>
        </>
      ),
      after: satellite && CARRIERS.map((carrier) => <Cell satellite={satellite} carrier={carrier} moment={moment} />),
    };
  });

  return (
    <>
      <div class="view-head">
        <h1>Timeline</h1>
        <p class="muted">Drag to pan, Ctrl and scroll to zoom, click to pick a time.</p>
        <MomentPicker live={live} moment={moment} />
      </div>
      <section class="panel" aria-label="Status bands">
        <div class="chart-top">
          <PeriodControls history={history} picked={picked} />
          <a href={linkTo('', { at: parameters.at })}>{picked ? `The grid at ${utc(picked)}` : 'The grid now'}</a>
        </div>
        <Failure message={live.failure ? undefined : (history.failure ?? answer.error?.message)} />
        <BandLegend />
        <Chart
          kind="constellation"
          rows={rows}
          content={history.content}
          afterHeading={
            <>
              <b>{picked ? plainTime(picked).slice(11) : 'Now'}</b>
              {CARRIERS.map((carrier) => (
                <span>{carrier}</span>
              ))}
            </>
          }
          period={history.period}
          known={history.known}
          picked={picked}
          onMove={history.move}
          onPick={async (lane, time, band) => {
            const at = await timeWithin(lane, time, band, history.step);
            setParameters({ at: at < live.clock ? isoTime(at) : undefined });
          }}
        />
      </section>
      <Faults history={history} />
    </>
  );
}

/** The chart's news in words. */
function Faults({ history: { lanes, content, settled, known, step } }: { history: History }): VNode {
  const episodes = useMemo(() => episodesOf(lanes), [content]);
  return (
    <Panel title="Faults in this period" aside={`Times are within ${duration(step)}`}>
      <Table
        label="Faults"
        columns={['Satellite', 'Carriers', 'Worst status', 'From (UTC)', 'To (UTC)', '>Length']}
        items={episodes.filter(({ from, to }) => to > settled.from && from < Math.min(settled.to, known.to))}
        empty="None was seen."
        pageSize={20}
      >
        {({ prn, subjects, look, from, to }) => {
          const end = Math.min(to, known.to);
          const around = { from: isoTime(from - (end - from)), to: isoTime(end + (end - from)) };
          return (
            <tr>
              <td>
                <a
                  href={linkTo(`satellites/${prn}`, { ...subjects[0].query, at: isoTime((from + end) / 2), ...around })}
                >
                  {satelliteName(prn)}
                </a>
              </td>
              <td>{subjects.map(({ short }) => short).join(', ')}</td>
              <td>
                <Badge look={look} />
              </td>
              <td>{plainTime(from)}</td>
              <td>{to >= known.to ? 'continues' : timeNear(to, from)}</td>
              <td class="number">{duration(end - from)}</td>
            </tr>
          );
        }}
      </Table>
    </Panel>
  );
}
