import type { VNode } from 'preact';
import type { AlertSilenceList, NoticeChainView, NoticePage } from '#contract';
import { satelliteName } from '#gps';
import { postJson } from '../requests/client.js';
import { useAction } from '../requests/use-action.js';
import { useAnswer, useBeat } from '../requests/use-answer.js';
import type { Live } from '../shell/live.js';
import { Failure, Panel } from '../shell/panel.js';
import { linkTo } from '../shell/route.js';
import type { Caller } from '../shell/session.js';
import { duration, MINUTE, parseTime, utc, utcPeriod } from '../time/format.js';

/** A forecast whose window has not closed. One with no end counts only until it begins. */
export function isComing({ state, from, to }: NoticeChainView, now: number): boolean {
  return state === 'forecast' && parseTime(to ?? from) > now;
}

interface Props {
  readonly live: Live;
  readonly caller: Caller;
}

/** Shows nothing unless an outage is forecast. */
export function UpcomingPanel({ live, caller }: Props): VNode | null {
  const { value } = useAnswer<NoticePage>('v1/notices?state=forecast&limit=30', useBeat(MINUTE));
  const chains = value?.items.filter((chain) => isComing(chain, live.clock)) ?? [];
  return chains.length === 0 ? null : (
    <Panel title="Upcoming outages" aside={<a href="#/notices">All notices</a>}>
      <ComingOutages live={live} caller={caller} chains={chains} />
    </Panel>
  );
}

export function ComingOutages({ live, caller, chains }: Props & { chains: readonly NoticeChainView[] }): VNode {
  const silences = useAnswer<AlertSilenceList>(
    chains.length > 0 ? 'v1/silences?scheduled=true' : undefined,
    live.pulse,
  );
  if (chains.length === 0) return <p class="nothing">No loaded notice forecasts one.</p>;
  const isSilenced = ({ prn, from, to }: NoticeChainView): boolean | undefined =>
    silences.value?.items.some(
      (silence) =>
        silence.prn === prn &&
        parseTime(silence.from) <= Math.max(parseTime(from), live.clock + MINUTE) &&
        parseTime(silence.until) >= parseTime(to ?? from),
    );
  return (
    <ul class="items">
      {chains
        .toSorted((a, b) => parseTime(a.from) - parseTime(b.from))
        .map((chain) => (
          <ComingOutage key={chain.number} live={live} caller={caller} chain={chain} silenced={isSilenced(chain)} />
        ))}
    </ul>
  );
}

function ComingOutage({
  live,
  caller,
  chain,
  silenced,
}: Props & { chain: NoticeChainView; silenced?: boolean }): VNode {
  const action = useAction();
  const [prn, from] = [chain.prn ?? 0, parseTime(chain.from)];
  const { number: nanu, kind } = chain.notices[chain.notices.length - 1];
  const silence = (): void => action.run(() => postJson('v1/silences', { nanu }).then(live.refresh));
  return (
    <li>
      <div class="item-head">
        <a href={linkTo('notices', { prn })}>{satelliteName(prn)}</a>
        {silenced && <span class="badge look-unknown">{from > live.clock ? 'Silence scheduled' : 'Silenced'}</span>}
        {silenced === false && chain.to !== null && caller.scopes.includes('operate') && (
          <button onClick={silence}>Silence for this outage</button>
        )}
      </div>
      <p>{chain.to === null ? `From ${utc(from)}, until further notice` : utcPeriod(from, chain.to)}</p>
      <p class="muted">
        {from > live.clock ? `In ${duration(from - live.clock)}` : 'The window is open'} · NANU {nanu} {kind}
      </p>
      <Failure message={action.error} />
    </li>
  );
}
