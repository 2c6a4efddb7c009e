import type { VNode } from 'preact';
import type { NoticeChainView } from '#contract';
import { satelliteName } from '#gps';
import { getAllPages, withQuery } from '../requests/client.js';
import { useAnswer, useBeat } from '../requests/use-answer.js';
import type { Live } from '../shell/live.js';
import { Loaded, Panel, Table } from '../shell/panel.js';
import { linkTo, type Parameters, setParameters } from '../shell/route.js';
import type { Caller } from '../shell/session.js';
import { sentenceCase } from '../status/labels.js';
import { MINUTE, plainTime, timeNear } from '../time/format.js';
import { ComingOutages, isComing } from './coming-outages.js';

export function NoticesView(props: { live: Live; caller: Caller; parameters: Parameters }): VNode {
  const { live, caller, parameters } = props;
  const prn = Number(parameters.prn) || undefined;
  const answer = useAnswer(
    withQuery('v1/notices', { prn, limit: 1000 }),
    useBeat(MINUTE),
    getAllPages<NoticeChainView>,
  );
  return (
    <>
      <div class="view-head">
        <h1>Notices</h1>
        <p class="muted">A NANU explains a status, and never changes one.</p>
        <div class="toolbar">
          <label class="field">
            <span>Satellite</span>
            <select
              value={prn ?? ''}
              onChange={({ currentTarget }) => setParameters({ prn: currentTarget.value || undefined })}
            >
              <option value="">All</option>
              {live.now.satellites.map((satellite) => (
                <option value={satellite.prn}>{satellite.name}</option>
              ))}
            </select>
          </label>
        </div>
      </div>
      <Loaded answer={answer}>
        {(chains) => (
          <>
            <Panel title="Upcoming outages">
              <ComingOutages
                live={live}
                caller={caller}
                chains={chains.filter((chain) => isComing(chain, live.clock))}
              />
            </Panel>
            <Panel title="All notices" aside={<a href="#/import">Add notices</a>}>
              <Chains chains={chains} />
            </Panel>
          </>
        )}
      </Loaded>
    </>
  );
}

function Chains({ chains }: { chains: readonly NoticeChainView[] }): VNode {
  return (
    <Table
      label="Notices"
      columns={['Satellite', 'State', 'From (UTC)', 'To (UTC)', 'NANUs']}
      items={chains}
      empty="None is loaded. Add NANUs, or the Satellite Outage File."
      pageSize={25}
    >
      {({ prn, svn, state, upcoming, from, to, notices }) => (
        <tr key={notices[0].number}>
          <td>
            {prn !== null && (
              <a href={linkTo(`satellites/${prn}`, { at: upcoming ? undefined : from })}>{satelliteName(prn)}</a>
            )}
            {svn !== null && <span class="muted"> SVN {svn}</span>}
          </td>
          <td>{upcoming ? 'Upcoming' : sentenceCase(state)}</td>
          <td>{from && plainTime(from)}</td>
          <td>
            {from && (to ? timeNear(to, from) : state !== 'information' && state !== 'cancelled' && 'further notice')}
          </td>
          <td class="notice-texts">
            {notices.map(({ number, kind, text }) => (
              <details>
                <summary>
                  {number} {kind}
                </summary>
                <pre>{text}</pre>
              </details>
            ))}
          </td>
        </tr>
      )}
    </Table>
  );
}
