import type { VNode } from 'preact';
import { GLYPHS } from '../status/badge.js';
import type { Look } from '../status/look.js';

interface Props {
  readonly x: number;
  readonly y: number;
  readonly look: Look;
  readonly label?: string;
  readonly title: string;
  /** A station is square, a satellite round. */
  readonly square?: boolean;
  readonly hollow?: boolean;
  readonly labelAbove?: boolean;
}

/** A label goes under its marker, unless another marker is there. */
export function isCrowded({ x, y }: { x: number; y: number }, all: readonly { x: number; y: number }[]): boolean {
  return all.some((other) => Math.abs(other.x - x) < 20 && other.y > y && other.y - y < 30);
}

export function Marker({ x, y, look, label, title, square, hollow, labelAbove }: Props): VNode {
  return (
    <g
      class={`marker look-${look} ${hollow ? 'is-hollow' : ''}`}
      transform={`translate(${x.toFixed(1)} ${y.toFixed(1)})`}
    >
      <title>{title}</title>
      <g class="marker-size">
        {square ? <rect x="-6.5" y="-6.5" width="13" height="13" rx="1.5" /> : <circle r="7.5" />}
        <path d={GLYPHS[look]} transform="scale(.62) translate(-8 -8)" />
        {label && <text y={labelAbove ? -10.5 : 17.5}>{label}</text>}
      </g>
    </g>
  );
}
