import type { VNode } from 'preact';
import { forgetToken } from '../requests/client.js';
import icon from './icon.svg';
import { StatusIcon } from '../status/badge.js';
import { plainTime } from '../time/format.js';
import { conditionOf } from './condition.js';
import type { Live } from './live.js';
import { linkTo, type Route } from './route.js';
import type { Caller } from './session.js';
import { ThemeSwitch } from './theme.js';

export const VIEW_NAMES: ReadonlyMap<string, string> = new Map([
  ['', 'Now'],
  ['timeline', 'Timeline'],
  ['stations', 'Stations'],
  ['alerts', 'Alerts'],
  ['notices', 'Notices'],
  ['report', 'Report'],
  ['imports', 'Imports'],
  ['import', 'Add data'],
]);

export function Header({ live, route, caller }: { live: Live; route: Route; caller: Caller }): VNode {
  const open = new Set(live.openAlerts.value?.map(({ group }) => group)).size;
  const condition = conditionOf(live);
  const signOut = (): void => {
    forgetToken();
    location.reload();
  };
  return (
    <header class="top">
      <button class="skip" onClick={() => document.querySelector('main')?.focus()}>
        Skip to the content
      </button>
      <div class="bar">
        <a class="brand" href="#/">
          <img src={icon} alt="" />
          navhealth
        </a>
        <nav aria-label="Views">
          {[...VIEW_NAMES].map(([view, name]) => (
            <a href={linkTo(view)} aria-current={view === route.view ? 'page' : undefined}>
              {name}
              {view === 'alerts' && open > 0 && (
                <span class="count">
                  {open}
                  <span class="hidden"> open</span>
                </span>
              )}
            </a>
          ))}
        </nav>
        {live.now.simulated && <strong class="simulated">Simulated data</strong>}
        <div class="bar-end">
          <span class={`link-state ${condition ? 'is-bad' : isLive(live) ? 'is-live' : ''}`}>
            {condition ? 'Not live' : linkState(live)}
          </span>
          <span class="clock">{plainTime(live.clock).slice(11)} UTC</span>
          <ThemeSwitch />
          {!caller.anonymous && (
            <button class="quiet" title={`Signed in as ${caller.name}`} onClick={signOut}>
              Sign out
            </button>
          )}
        </div>
      </div>
      <div role="alert">
        {condition && (
          <p class="banner">
            <StatusIcon look="marginal" />
            <strong>{condition.label}.</strong>
            {/* Its age ticks, which a screen reader must not announce every second. */}
            <span aria-live="off">{condition.detail}</span>
          </p>
        )}
      </div>
    </header>
  );
}

function isLive({ now, recordingsOnly, feedBroken }: Live): boolean {
  return now.latest !== null && !recordingsOnly && !feedBroken;
}

function linkState({ now, recordingsOnly, feedBroken }: Live): string {
  if (now.latest === null) return 'No data';
  if (recordingsOnly) return 'Recordings';
  return feedBroken ? 'Feed lost, polling' : 'Live';
}
