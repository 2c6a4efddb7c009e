import type { ComponentChildren, VNode } from 'preact';
import type { SatelliteState } from '#contract';
import { type Carrier, SIGNALS_ON } from '#gps';
import { StatusIcon } from '../status/badge.js';
import { SIGNAL_NAMES } from '../status/labels.js';
import { isFault, LOOK_NAMES, lookOf, reasonNames } from '../status/look.js';
import { usableText } from '../status/usability.js';
import { linkTo } from './route.js';

interface Props {
  readonly satellite: SatelliteState;
  readonly carrier: Carrier;
  /** For the link; undefined for now. */
  readonly moment: string | undefined;
  readonly children?: ComponentChildren;
}

/** Not a stop for Tab, which would need a hundred presses to cross the grid: the satellite's name leads to all three. */
export function Cell(props: Props): VNode {
  const { satellite, carrier, moment, children } = props;
  const state = satellite.carriers[carrier];
  const look = lookOf(state);
  const faultySignals = SIGNALS_ON[carrier]
    .filter((signal) => isFault(lookOf(satellite.signals[signal])) && satellite.signals[signal].status !== state.status)
    .map((signal) => `${SIGNAL_NAMES[signal]} is ${satellite.signals[signal].status}`);
  const label = [
    `${satellite.name} ${carrier}: ${LOOK_NAMES[look]}`,
    reasonNames(state.reasons),
    ...faultySignals,
    look === 'healthy' && !state.usable && usableText(state),
  ]
    .filter(Boolean)
    .join('. ');
  return (
    <a
      class={`cell look-${look}`}
      href={linkTo(`satellites/${satellite.prn}`, { carrier, at: moment })}
      tabIndex={-1}
      title={label}
    >
      <StatusIcon look={look} />
      <span class="hidden">{label}</span>
      {children}
    </a>
  );
}
