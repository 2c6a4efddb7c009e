import type { VNode } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import type { Scorecard } from '#contract';
import { satelliteName } from '#gps';
import { formatScore, inWords, type ScoreOutcome } from '#health';
import { getJson, withQuery } from '../requests/client.js';
import { useAnswer } from '../requests/use-answer.js';
import { Loaded, Panel, Table } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import { Badge } from '../status/badge.js';
import type { Look } from '../status/look.js';
import { CsvButton } from './csv-button.js';

const SCORE_OUTCOMES: Readonly<Record<ScoreOutcome, readonly [Look, string]>> = {
  met: ['healthy', 'Met'],
  missed: ['unhealthy', 'Missed'],
  not_shown: ['unknown', 'Not shown'],
};

/** The scorecard, and the range error where the period has precise orbits. */
export function ScorecardPanels({ from, to }: { from: string; to: string }): VNode {
  // Years take longer than the usual limit allows. The server stops working on them when the request is dropped.
  const request = useMemo(() => new AbortController(), [from, to]);
  useEffect(() => () => request.abort(), [request]);
  const load = (path: string): Promise<Scorecard> => getJson(path, { signal: request.signal });
  const answer = useAnswer(withQuery('v1/scorecard', { from, to }), 0, load);
  const accuracy = answer.pending ? undefined : answer.value?.accuracy;
  return (
    <>
      <Panel
        title="Beside the SPS Performance Standard"
        aside={<CsvButton route="v1/scorecard" name="scorecard" query={{ from, to }} />}
      >
        <Loaded answer={answer}>{({ scores }) => <Scores scores={scores} />}</Loaded>
      </Panel>
      {accuracy && accuracy.samples > 0 && (
        <Panel
          title="Range error against precise orbits"
          aside={<CsvButton route="v1/accuracy" name="accuracy" query={{ from, to }} />}
        >
          <RangeErrors accuracy={accuracy} period={{ from, to }} />
        </Panel>
      )}
    </>
  );
}

function Scores({ scores }: Pick<Scorecard, 'scores'>): VNode {
  return (
    <div class="scores">
      <p class="nothing">An outcome speaks only for its exposure. “Not shown” means that the data cannot tell.</p>
      <Table
        label="Promises"
        columns={['Promise', 'Outcome', '>Limit', '>Measured', '>Exposure', 'Table']}
        items={scores}
        empty=""
      >
        {(score) => {
          const { limit, measured, exposure } = formatScore(score);
          const [look, name] = SCORE_OUTCOMES[score.outcome];
          return (
            <tr key={score.id}>
              <td class="prose">
                {score.promise}
                <small class="score-note">{score.note}</small>
              </td>
              <td>
                <Badge look={look}>{name}</Badge>
              </td>
              <td class="number" data-label="Limit">
                {limit}
              </td>
              <td class="number" data-label="Measured">
                {measured || '–'}
              </td>
              <td class="number" data-label="Exposure">
                {exposure}
              </td>
              <td data-label="Table">{score.table}</td>
            </tr>
          );
        }}
      </Table>
    </div>
  );
}

function metres(value: number | null): string {
  return value === null ? '–' : `${value.toFixed(2)} m`;
}

function RangeErrors({ accuracy, period }: { accuracy: Scorecard['accuracy']; period: Record<string, string> }): VNode {
  const { rms, satelliteHours, compared, coarse, satellites } = accuracy;
  const largest = Math.max(...satellites.map((satellite) => satellite.rms ?? 0));
  return (
    <>
      <p class="accuracy-note">
        <b>{metres(rms)} RMS</b> over {inWords(satelliteHours, 'satellite-hour')}. {compared}
        {coarse && ' The figures are coarse: import the ANTEX file of the model that the SP3 header names.'}
      </p>
      <Table
        label="Range error by satellite"
        columns={['Satellite', '>RMS', '>95%', '>Worst user', '>Over tolerance', '>No reference', 'Vehicle']}
        items={satellites}
        empty=""
      >
        {({ prn, svn, block, ...figures }) => (
          <tr key={`${prn} ${svn}`}>
            <td>
              <a href={linkTo(`satellites/${prn}`, period)}>{satelliteName(prn)}</a>
            </td>
            <td class="number">
              <meter aria-hidden="true" max={largest} value={figures.rms ?? 0} /> {metres(figures.rms)}
            </td>
            <td class="number">{metres(figures.p95)}</td>
            <td class="number">{metres(figures.worst)}</td>
            <td class={`number ${figures.overTolerance > 0 ? 'is-short' : ''}`}>{figures.overTolerance}</td>
            <td class="number">{figures.noReference}</td>
            <td>{[svn && `SVN ${svn}`, block].filter(Boolean).join(', ')}</td>
          </tr>
        )}
      </Table>
    </>
  );
}
