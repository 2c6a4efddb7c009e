import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Satellite } from '#contract';
import { satelliteName } from '#gps';
import { RangingPanel } from '../ranging/ranging-panel.js';
import { withQuery } from '../requests/client.js';
import { type Answer, useAnswer } from '../requests/use-answer.js';
import { type Live, momentOf } from '../shell/live.js';
import { Failure, Loaded } from '../shell/panel.js';
import { linkTo, type Parameters, setParameters } from '../shell/route.js';
import type { Caller } from '../shell/session.js';
import { Badge } from '../status/badge.js';
import { hasExpired, withdrawn } from '../status/expiry.js';
import { lookOf } from '../status/look.js';
import { RANGING_LOOKS } from '../status/ranging-badge.js';
import { faultsOf, isAbout, RANGING, stateOf, type Subject, SUBJECTS } from '../status/subjects.js';
import { count, sentenceCase } from '../status/labels.js';
import { isoTime, parseTime, plainTime } from '../time/format.js';
import { MomentPicker, PastNote } from '../shell/moment-picker.js';
import { laneOf } from '../timeline/bands.js';
import { Chart, type ChartRow } from '../timeline/chart.js';
import { BandLegend, PeriodControls } from '../timeline/controls.js';
import { timeWithin, useHistory } from '../timeline/use-history.js';
import { Advisories, Almanacs, Configuration, Notices } from './context.js';
import { Intervals } from './intervals.js';
import { Usability } from './usability.js';
import { Verdict } from './verdict.js';

function select({ query }: Subject, at: string | undefined): void {
  setParameters({ carrier: query.carrier, signal: query.signal, at });
}

interface Props {
  readonly live: Live;
  readonly caller: Caller;
  readonly prn: number;
  readonly parameters: Parameters;
}

export function SatelliteView({ live, caller, prn, parameters }: Props): VNode {
  const moment = momentOf(live, parameters.at);
  const answer = useSatellite(live, prn, moment);
  const satellite = answer.pending ? undefined : answer.value;
  const history = useHistory(live, parameters, prn);
  const selected =
    SUBJECTS.find((subject) => isAbout(subject, parameters)) ??
    (satellite && faultsOf(satellite).at(0)?.subject) ??
    SUBJECTS[0];
  const picked = moment === undefined ? undefined : parseTime(moment === 'latest' ? live.now.latest : moment);

  const lanes = useMemo(() => SUBJECTS.map((subject) => laneOf(history.lanes, prn, subject)), [history.content]);
  const windows = history.windows.get(prn) ?? [];
  const rows = lanes.map((lane): ChartRow => ({
    lanes: [lane],
    windows,
    before: (
      <button
        class={`lane-button ${lane.subject.query.carrier ? 'is-carrier' : ''}`}
        aria-pressed={isAbout(selected, lane.subject.query)}
        aria-label={lane.subject.name}
        onClick={() => select(lane.subject, parameters.at)}
      >
        {lane.subject.query.carrier ? lane.subject.name : lane.subject.short}
      </button>
    ),
    after: satellite && <StateBadge satellite={satellite} subject={lane.subject} />,
  }));
  if (history.ranging) {
    const before = <span class="lane-name">Ranging</span>;
    const after = satellite && <RangingState {...satellite.ranging} />;
    rows.push({ lanes: [laneOf(history.ranging, prn, RANGING)], windows, before, after });
  }

  return (
    <>
      <div class="view-head">
        <h1>{satelliteName(prn)}</h1>
        <p class="muted">{satellite && describeVehicle(satellite)}</p>
        {moment && satellite && <PastNote live={live} at={satellite.at} />}
        <MomentPicker live={live} moment={moment} />
      </div>
      <section class="panel" aria-label="Status bands">
        <div class="chart-top">
          <PeriodControls history={history} picked={picked} />
          <a href={linkTo('', { at: parameters.at })}>All satellites</a>
        </div>
        <Failure message={live.failure ? undefined : history.failure} />
        <Chart
          kind="satellite"
          rows={rows}
          content={history.content}
          afterHeading={<b>{picked ? plainTime(picked).slice(11) : 'Now'}</b>}
          period={history.period}
          known={history.known}
          picked={picked}
          onMove={history.move}
          onPick={async (lane, time, band) => {
            const at = await timeWithin(lane, time, band, history.step);
            select(lane.subject === RANGING ? selected : lane.subject, at < live.clock ? isoTime(at) : undefined);
          }}
        />
        <BandLegend ranging={history.ranging !== undefined} />
      </section>
      <div class="columns">
        <div class="stack">
          <Loaded answer={answer}>{(shown) => <Verdict satellite={shown} subject={selected} live={live} />}</Loaded>
          {satellite && <RangingPanel satellite={satellite} history={history} picked={picked} />}
          <Intervals live={live} prn={prn} subject={selected} history={history} picked={picked} />
        </div>
        {satellite && (
          <div class="stack">
            <Usability
              satellite={satellite}
              subject={selected}
              live={live}
              mayOperate={moment === undefined && caller.scopes.includes('operate')}
            />
            <Advisories satellite={satellite} />
            <Notices satellite={satellite} />
            <Configuration satellite={satellite} />
            <Almanacs satellite={satellite} />
          </div>
        )}
      </div>
    </>
  );
}

function useSatellite(live: Live, prn: number, moment: string | undefined): Answer<Satellite> {
  const revision = moment === undefined || moment === 'latest' ? live.pulse : live.revision;
  const answer = useAnswer<Satellite>(withQuery(`v1/satellites/${prn}`, { at: moment }), revision);
  const { value, age } = answer;
  return value && age && hasExpired(value, value.validUntil, age()) ? { ...answer, value: withdrawn(value) } : answer;
}

function describeVehicle({ prn, svn, block, witnesses }: Satellite): string {
  const seen = witnesses !== null && `seen by ${count(witnesses, 'station')}`;
  return [`PRN ${prn}`, svn !== null && `SVN ${svn}`, block && `Block ${block}`, seen].filter(Boolean).join(' · ');
}

function StateBadge({ satellite, subject }: { satellite: Satellite; subject: Subject }): VNode {
  const look = lookOf(stateOf(satellite, subject));
  const word = { pre_operational: 'Pre-op', not_applicable: 'n/a' }[look as string];
  return (
    <Badge look={look}>
      <span class="hidden">{subject.name}: </span>
      <span class="wide-only">{word ?? sentenceCase(look)}</span>
    </Badge>
  );
}

function RangingState({ state }: Satellite['ranging']): VNode {
  return (
    <Badge look={RANGING_LOOKS[state][0]}>
      <span class="hidden">Ranging: </span>
      <span class="wide-only">{state === 'not_monitored' ? 'No data' : sentenceCase(state)}</span>
    </Badge>
  );
}
