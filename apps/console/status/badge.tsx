import type { ComponentChildren, VNode } from 'preact';
import { type Look, LOOK_NAMES } from './look.js';

/** Each status has a shape of its own, on a square of 16. */
export const GLYPHS: Readonly<Record<Look, string>> = {
  healthy: 'M3 8.5l3.3 3.3L13 4.8',
  marginal: 'M8 2.2l6.3 11.3H1.7zM8 6.8v2.4M8 11.3v.1',
  unhealthy: 'M3.8 3.8l8.4 8.4M12.2 3.8l-8.4 8.4',
  pre_operational: 'M8 2.7a5.3 5.3 0 1 0 .01 0M4.3 11.7l7.4-7.4',
  unknown: 'M5.4 5.7a2.6 2.6 0 1 1 3.9 2.3C8.4 8.5 8 9 8 10M8 13v.1',
  not_applicable: 'M5 8h6',
};

export function StatusIcon({ look }: { look: Look }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={GLYPHS[look]} />
    </svg>
  );
}

export function Badge({ look, children }: { look: Look; children?: ComponentChildren }): VNode {
  return (
    <span class={`badge look-${look}`}>
      <StatusIcon look={look} />
      {children ?? LOOK_NAMES[look]}
    </span>
  );
}

export function StatusLegend({ children }: { children?: ComponentChildren }): VNode {
  return (
    <ul class="legend" aria-label="Legend">
      {(Object.keys(LOOK_NAMES) as Look[]).map((look) => (
        <li>
          <span class={`swatch look-${look}`}>
            <StatusIcon look={look} />
          </span>
          {LOOK_NAMES[look]}
        </li>
      ))}
      {children}
    </ul>
  );
}
