import type { VNode } from 'preact';
import { type Live, momentOf, useConstellation } from '../shell/live.js';
import { Loaded } from '../shell/panel.js';
import type { Parameters } from '../shell/route.js';
import { isTroubled } from '../stations/station-state.js';
import { StatusLegend } from '../status/badge.js';
import { parseTime } from '../time/format.js';
import { MomentPicker, PastNote } from '../shell/moment-picker.js';
import { Attention } from './attention.js';
import { Grid, WitnessIcon } from './grid.js';
import { Headline } from './headline.js';
import { Recent } from './recent.js';

export function NowView({ live, parameters }: { live: Live; parameters: Parameters }): VNode {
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
      <Loaded answer={answer}>
        {(shown) => (
          <>
            <Headline live={live} shown={shown} past={moment !== undefined} />
            <div class="now">
              <div class="stack now-side">
                <Attention shown={shown} moment={moment} stations={troubled} />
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
