import type { VNode } from 'preact';
import type { Management, StationDetail } from '#contract';
import { satelliteName } from '#gps';
import { withQuery } from '../requests/client.js';
import { useAnswer } from '../requests/use-answer.js';
import { Imports } from '../retractions/imports.js';
import { Retractions } from '../retractions/retractions.js';
import { useEvidence } from '../retractions/use-evidence.js';
import { type Live, momentOf, useConstellation } from '../shell/live.js';
import { Facts, Loaded, Panel, Table } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import type { Caller } from '../shell/session.js';
import { Badge } from '../status/badge.js';
import { percent, SIGNAL_NAMES } from '../status/labels.js';
import { duration, MINUTE, parseTime, plainTime, utc, utcPeriod } from '../time/format.js';
import { Decisions } from './decisions.js';
import { useExpected } from './expected.js';
import { Manage } from './management.js';
import { lookOfPrn, SkyPlot } from './sky-plot.js';
import { acceptedShare, StationBadge } from './station-state.js';

const COUNTS = [
  ['accepted', 'Accepted'],
  ['failed_locally', 'Failed locally'],
  ['failed', 'Failed everywhere'],
  ['outvoted', 'Outvoted'],
  ['wrong_prn', 'Wrong PRN'],
  ['wrong_time', 'Wrong time'],
] as const;

interface Props {
  readonly live: Live;
  readonly caller: Caller;
  readonly id: string;
  readonly at: string | undefined;
}

export function StationView({ live, caller, id, at }: Props): VNode {
  const path = withQuery(`v1/stations/${encodeURIComponent(id)}`, { at: at && momentOf(live, at) });
  const answer = useAnswer<StationDetail>(path, live.pulse);
  const expected = useExpected(live, answer.error?.status === 404).value?.expected?.find((each) => each.id === id);
  const evidence = useEvidence(live, caller, id);
  const manage = (management: Management): VNode => (
    <Manage live={live} id={id} management={management} mayOperate={evidence.mayOperate} />
  );
  return (
    <>
      <div class="view-head">
        <h1>{id}</h1>
        {answer.value && !answer.error && <StationBadge station={answer.value} />}
        {expected && <Badge look="unknown">{expected.management.retired ? 'Retired' : 'Not heard yet'}</Badge>}
        <a class="toolbar" href={linkTo('stations', { at })}>
          All stations
        </a>
      </div>
      {expected ? (
        manage(expected.management)
      ) : (
        <Loaded answer={answer}>
          {(station) => (
            <div class="columns is-even">
              <div class="stack">
                {(station.state === 'recording' || Boolean(evidence.imports.value?.length)) && (
                  <Imports evidence={evidence} />
                )}
                <Reception station={station} clock={live.clock} />
                {manage(station.management)}
                <Decisions decisions={station.decisions} />
                <Retractions evidence={evidence} />
                <Hours station={station} />
              </div>
              <Sky live={live} station={station} />
            </div>
          )}
        </Loaded>
      )}
    </>
  );
}

function Reception({ station, clock }: { station: StationDetail; clock: number }): VNode {
  const { position, window, counts, latency, lastFrame } = station;
  return (
    <Panel title="Reception">
      <div class="panel-body">
        {station.problems.map(({ detail }) => (
          <p class="reason is-marginal">{detail}</p>
        ))}
        <Facts
          facts={{
            'Last heard': `${duration(clock - parseTime(station.lastHeard))} ago`,
            'Newest frame': lastFrame === null ? undefined : utc(lastFrame),
            Latency: latency === null ? undefined : `${latency.toFixed(1)} s`,
            Signals: station.signals.map((signal) => SIGNAL_NAMES[signal]).join(', ') || 'None',
            Position: position
              ? `${position.latitude.toFixed(4)}°, ${position.longitude.toFixed(4)}°, ${Math.round(position.height)} m`
              : 'Not known',
          }}
        />
        {window && (
          <div>
            <h3>Frames, {utcPeriod(window.from, window.to)}</h3>
            <Facts
              facts={Object.fromEntries(COUNTS.map(([key, name]) => [name, counts[key].toLocaleString('en-US')]))}
            />
          </div>
        )}
      </div>
    </Panel>
  );
}

function Hours({ station }: { station: StationDetail }): VNode {
  return (
    <Panel title="By the hour">
      <Table
        label="Frames by the hour"
        columns={['From (UTC)', 'Signal', '>Accepted', '>Failed', '>Outvoted', '>Mislabelled', '>Share']}
        items={station.hours.toSorted((a, b) => b.from.localeCompare(a.from))}
        empty="It has sent no frames."
        pageSize={12}
      >
        {({ from, signal, counts }) => (
          <tr>
            <td>{plainTime(from)}</td>
            <td>{SIGNAL_NAMES[signal]}</td>
            {[
              counts.accepted,
              counts.failed + counts.failed_locally,
              counts.outvoted,
              counts.wrong_prn + counts.wrong_time,
            ].map((number) => (
              <td class="number">{number.toLocaleString('en-US')}</td>
            ))}
            <td class="number">{percent(acceptedShare(counts))}</td>
          </tr>
        )}
      </Table>
    </Panel>
  );
}

/** Coloured by the health of the sky's own time. */
function Sky({ live, station }: { live: Live; station: StationDetail }): VNode {
  const { skyAt } = station;
  const moment = skyAt !== null && live.clock - parseTime(skyAt) > MINUTE ? skyAt : undefined;
  const { value, pending } = useConstellation(live, moment);
  const satellites = (!pending && value?.satellites) || [];
  const degrees = (angle: number | null): string => (angle === null ? '–' : `${Math.round(angle)}°`);
  return (
    <Panel title="Sky" aside={skyAt && `At ${utc(skyAt)}`}>
      <div class="big-sky">
        <SkyPlot station={station} satellites={satellites} />
      </div>
      <Table
        label="Satellites in view"
        columns={['Satellite', 'Status', 'Heard on', '>Azimuth', '>Elevation']}
        items={station.satellites}
        empty="It tracks no satellite."
      >
        {({ prn, signals, azimuth, elevation }) => (
          <tr key={prn}>
            <td>
              <a href={linkTo(`satellites/${prn}`, { at: moment })}>{satelliteName(prn)}</a>
            </td>
            <td>
              <Badge look={lookOfPrn(satellites, prn)} />
            </td>
            <td>{signals.map((signal) => SIGNAL_NAMES[signal]).join(', ') || 'Not heard'}</td>
            <td class="number">{degrees(azimuth)}</td>
            <td class="number">{degrees(elevation)}</td>
          </tr>
        )}
      </Table>
    </Panel>
  );
}
