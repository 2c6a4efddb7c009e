import type { VNode } from 'preact';
import type { NoticeChainView } from '#contract';
import { satelliteName } from '#gps';
import { getAllPages, withQuery } from '../requests/client.js';
import { useAnswer, useBeat } from '../requests/use-answer.js';
import type { Live } from '../shell/live.js';
import { Items, Loaded, Panel } from '../shell/panel.js';
import { linkTo, type Parameters, setParameters } from '../shell/route.js';
import type { Caller } from '../shell/session.js';
import { sentenceCase } from '../status/labels.js';
import { MINUTE, utc, utcPeriod } from '../time/format.js';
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
          <div class="columns is-even">
            <Panel title="Upcoming outages">
              <ComingOutages
                live={live}
                caller={caller}
                chains={chains.filter((chain) => isComing(chain, live.clock))}
              />
            </Panel>
            <Panel title="All notices" aside={<a href="#/import">Add notices</a>}>
              <Items items={chains} empty="None is loaded. Add NANUs, or the Satellite Outage File.">
                {(chain) => <Chain key={chain.notices[0].number} chain={chain} />}
              </Items>
            </Panel>
          </div>
        )}
      </Loaded>
    </>
  );
}

function Chain({ chain: { prn, svn, state, upcoming, from, to, notices } }: { chain: NoticeChainView }): VNode {
  const lasts = state !== 'information' && state !== 'cancelled';
  return (
    <li>
      <div class="item-head">
        {prn === null ? (
          <b>All users</b>
        ) : (
          <a href={linkTo(`satellites/${prn}`, { at: upcoming ? undefined : from })}>
            {satelliteName(prn)}
            {svn !== null && `, SVN ${svn}`}
          </a>
        )}
        <span class="badge look-unknown">{upcoming ? 'Upcoming' : sentenceCase(state)}</span>
      </div>
      {from && <p>{to ? utcPeriod(from, to) : `From ${utc(from)}${lasts ? ', until further notice' : ''}`}</p>}
      {notices.map(({ number, kind, text }) => (
        <details>
          <summary>
            NANU {number} {kind}
          </summary>
          <pre>{text}</pre>
        </details>
      ))}
    </li>
  );
}
