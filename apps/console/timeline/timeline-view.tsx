import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { CARRIERS, isWholeDay, satelliteName } from '#gps';
import { RangeAlarms } from './range-alarms.js';
import { Cell } from '../shell/carrier-cell.js';
import { type Live, momentOf, useConstellation } from '../shell/live.js';
import { Failure, Panel } from '../shell/panel.js';
import { linkTo, type Parameters, setParameters } from '../shell/route.js';
import { RangingCell } from '../status/ranging-badge.js';
import { carrierSubject, RANGING } from '../status/subjects.js';
import { isoTime, parseTime, plainTime, utc } from '../time/format.js';
import { MomentPicker } from '../shell/moment-picker.js';
import { laneOf } from './bands.js';
import { Chart } from './chart.js';
import { BandLegend, PeriodControls } from './controls.js';
import { DataPeriods } from './data-periods.js';
import { Faults } from './faults.js';
import { timeWithin, useHistory } from './use-history.js';

export function TimelineView({ live, parameters }: { live: Live; parameters: Parameters }): VNode {
  const history = useHistory(live, parameters);
  const moment = momentOf(live, parameters.at);
  const answer = useConstellation(live, moment);
  const shown = answer.pending ? undefined : answer.value;
  const picked = moment === undefined ? undefined : parseTime(moment === 'latest' ? live.now.latest : moment);
  const { from, to, span } = parameters;

  const prns = [...new Set([...live.now.satellites, ...history.lanes].map(({ prn }) => prn))].sort((a, b) => a - b);
  const subjects = [...CARRIERS.map(carrierSubject), ...(history.ranging ? [RANGING] : [])];
  const lanes = useMemo(() => {
    const all = [...history.lanes, ...(history.ranging ?? [])];
    return prns.map((prn) => subjects.map((subject) => laneOf(all, prn, subject)));
  }, [history.content, prns.join()]);
  // A gesture renders this in every frame. Labels that are the same objects as before cost it nothing.
  const rows = useMemo(
    () =>
      prns.map((prn, index) => {
        const satellite = shown?.satellites.find((one) => one.prn === prn);
        return {
          lanes: lanes[index],
          windows: history.windows.get(prn) ?? [],
          before: (
            <>
              <a href={linkTo(`satellites/${prn}`, { at: parameters.at, from, to, span })}>{satelliteName(prn)}</a>
              <span class="lane-names" aria-hidden="true">
                {subjects.map(({ short }) => (
                  <span>{short}</span>
                ))}
              </span>
            </>
          ),
          after: satellite && (
            <>
              {CARRIERS.map((carrier) => (
                <Cell satellite={satellite} carrier={carrier} moment={moment} />
              ))}
              {history.ranging && <RangingCell satellite={satellite} />}
            </>
          ),
        };
      }),
    [lanes, shown, moment, parameters.at, from, to, span],
  );
  const { content, settled, known, revision } = history;
  const lists = useMemo(
    () => (
      <>
        <Faults history={history} />
        <RangeAlarms history={history} />
        <Panel title="Periods with data">
          <DataPeriods live={live} near={settled.from} />
        </Panel>
      </>
    ),
    [live, content, settled.from, settled.to, known.to, revision],
  );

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
        <BandLegend ranging={history.ranging !== undefined} />
        <Chart
          kind="constellation"
          rows={rows}
          content={history.content}
          afterHeading={
            <>
              <b>{picked ? plainTime(picked).slice(11) : 'Now'}</b>
              {subjects.map(({ short }) => (
                <span>{short}</span>
              ))}
            </>
          }
          period={history.period}
          known={history.known}
          picked={picked}
          onMove={history.move}
          onPick={async (lane, time, band) => {
            const at = await timeWithin(lane, time, band, history.step);
            // The period must stay as it is, though it came from the day that `at` named.
            const day =
              isWholeDay(parameters.at ?? '') && !from && !span ? { from: parameters.at, to: parameters.at } : {};
            setParameters({ ...day, at: at < live.clock ? isoTime(at) : undefined });
          }}
        />
      </section>
      {lists}
    </>
  );
}
