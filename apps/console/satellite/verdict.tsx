import type { VNode } from 'preact';
import type { HistoryPage, Satellite } from '#contract';
import { withQuery } from '../requests/client.js';
import { useAnswer } from '../requests/use-answer.js';
import type { Live } from '../shell/live.js';
import { Facts, Panel } from '../shell/panel.js';
import { linkTo, linkWith } from '../shell/route.js';
import { Badge } from '../status/badge.js';
import { lookOf, REASON_NAMES } from '../status/look.js';
import { evidenceName, outageName } from '../status/outage.js';
import { stateOf, type Subject } from '../status/subjects.js';
import { count, sentenceCase } from '../status/labels.js';
import { whyUnusable } from '../status/usability.js';
import { duration, isoTime, parseTime, SECOND, utc } from '../time/format.js';
import { DecidingFrames } from './frames.js';

const MOST_STATIONS = 30;

export function Verdict({ satellite, subject, live }: { satellite: Satellite; subject: Subject; live: Live }): VNode {
  const state = stateOf(satellite, subject);
  const look = lookOf(state);
  const { since, stations } = state;
  const judged = look !== 'unknown' && look !== 'not_applicable';
  const end = useEnd(live, satellite, subject);
  return (
    <Panel
      title={`Why ${satellite.name} ${subject.name} is ${state.status.replace('_', ' ')}`}
      aside={<Badge look={look} />}
    >
      <div class="panel-body">
        {state.reasons.map(({ code, detail, clause }) => (
          <div class={`reason is-${look}`}>
            <h3>{REASON_NAMES[code]}</h3>
            <p>{detail}</p>
            <p class="muted">
              {clause} · <code>{code}</code>
            </p>
          </div>
        ))}
        {state.reasons.length === 0 && (
          <p>
            {look === 'healthy'
              ? 'Its data sets no health bit, and shows no alarm or marginal condition.'
              : "The server's last answer has run out."}
          </p>
        )}
        {look === 'pre_operational' && (
          <p>
            GPS broadcasts L5 as unhealthy until it is declared operational. This one has never been confirmed healthy,
            so it is no outage.
          </p>
        )}
        <Facts
          facts={{
            Usable: state.usable ? 'Yes' : `No: ${whyUnusable(state.unusableBecause)}`,
            From: since === null ? undefined : utc(since),
            To: since === null || end === undefined ? undefined : end < live.clock ? utc(end) : 'Continues',
            Length:
              since === null || end === undefined ? undefined : duration(Math.min(end, live.clock) - parseTime(since)),
            Evidence: judged ? sentenceCase(evidenceName(state)) : undefined,
            'Last evidence': state.lastEvidence && (
              <a href={linkWith({ at: state.lastEvidence })}>{utc(state.lastEvidence)}</a>
            ),
            Outage: state.outage && look !== 'pre_operational' ? outageName(state.outage) : undefined,
          }}
        />
        {stations.length > 0 && (
          <Facts
            facts={{
              [count(stations.length, state.basis === 'archive' ? 'source' : 'station')]: (
                <StationLinks ids={stations} areSources={state.basis === 'archive'} />
              ),
            }}
          />
        )}
        {state.evidence !== null && <DecidingFrames route={state.evidence} marks={state.decidedBy} />}
      </div>
    </Panel>
  );
}

/** The end of the interval in force. */
function useEnd({ revision, clock }: Live, satellite: Satellite, subject: Subject): number | undefined {
  const { since } = stateOf(satellite, subject);
  const present = satellite.validUntil !== null;
  const query = since && { ...subject.query, from: since, to: isoTime(parseTime(since) + SECOND) };
  const path = query && !present ? withQuery(`v1/satellites/${satellite.prn}/history`, query) : undefined;
  const { value, pending } = useAnswer<HistoryPage>(path, `${revision} ${Math.floor(clock / (30 * SECOND))}`);
  const interval = pending ? undefined : value?.items.find(({ from }) => from === since);
  return present ? Infinity : interval && parseTime(interval.to);
}

/** Each leads to where its evidence can be retracted. */
function StationLinks({ ids, areSources }: { ids: readonly string[]; areSources: boolean }): VNode {
  return (
    <span class="tags">
      {ids.slice(0, MOST_STATIONS).map((id) => (
        <a href={areSources ? linkTo('imports', { source: id }) : linkTo('stations', { id })}>{id}</a>
      ))}
      {ids.length > MOST_STATIONS && `and ${ids.length - MOST_STATIONS} more`}
    </span>
  );
}
