import type { VNode } from 'preact';
import type { RulesInForce } from '#contract';
import { isWholeDay } from '#gps';
import { HitchesPanel } from '../alerts/hitches-panel.js';
import { UpcomingPanel } from '../notices/coming-outages.js';
import { type Live, momentOf, useConstellation } from '../shell/live.js';
import { Loaded } from '../shell/panel.js';
import type { Parameters } from '../shell/route.js';
import type { Caller } from '../shell/session.js';
import { isTroubled } from '../stations/station-state.js';
import { StatusLegend } from '../status/badge.js';
import { parseTime, utcPeriod } from '../time/format.js';
import { MomentPicker, PastNote } from '../shell/moment-picker.js';
import { Attention } from './attention.js';
import { Grid, WitnessIcon } from './grid.js';
import { Headline } from './headline.js';
import { Recent } from './recent.js';
import { WholeDay } from './whole-day.js';

export function NowView({ live, caller, parameters }: { live: Live; caller: Caller; parameters: Parameters }): VNode {
  const moment = momentOf(live, parameters.at);
  const answer = useConstellation(live, moment);
  const troubled = moment === undefined ? (live.stations.value?.filter(isTroubled) ?? []) : [];
  return (
    <>
      <div class="view-head">
        <h1>GPS constellation</h1>
        {moment && answer.value && !answer.pending && <PastNote live={live} at={answer.value.at} />}
        <MomentPicker live={live} moment={moment} />
      </div>
      <Rejudging rules={live.now.rules} />
      {moment && parameters.at && isWholeDay(parameters.at) && <WholeDay live={live} day={parameters.at} />}
      <Loaded answer={answer}>
        {(shown) => (
          <>
            <Headline live={live} shown={shown} past={moment !== undefined} />
            <div class="now">
              <div class="stack now-side">
                <Attention shown={shown} moment={moment} stations={troubled} />
                {(moment === undefined || moment === 'latest') && <HitchesPanel live={live} />}
                {(moment === undefined || moment === 'latest') && <UpcomingPanel live={live} caller={caller} />}
                <Recent live={live} at={parseTime(shown.at)} />
              </div>
              <div class="stack now-grid">
                <Grid satellites={shown.satellites} moment={parameters.at} />
                <StatusLegend>
                  <li>
                    <WitnessIcon /> Stations that see it
                  </li>
                </StatusLegend>
              </div>
            </div>
          </>
        )}
      </Loaded>
    </>
  );
}

function Rejudging({ rules: { rejudging } }: { rules: RulesInForce }): VNode | null {
  return (
    rejudging && (
      <p class="muted">
        <progress value={rejudging.done} aria-label="Judging history again" /> History is being judged again. Verdicts
        of {utcPeriod(rejudging.from, rejudging.to)} may still change.
      </p>
    )
  );
}
