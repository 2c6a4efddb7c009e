import { pan, type Period, zoom } from './period.js';

export interface GestureTarget {
  period(): Period;
  move(period: Period): void;
  /** `y` is in pixels from the top of the element. */
  tap(time: number, y: number): void;
  hover(place: { time: number; y: number } | undefined): void;
}

/** A press that moves less than this is a tap. */
const SLOP_PIXELS = 4;

/** Drag to pan, pinch or Ctrl and the wheel to zoom, tap to pick. The bare wheel still scrolls the page. */
export function watchGestures(element: HTMLElement, target: GestureTarget, signal: AbortSignal): void {
  const pointers = new Map<number, number>();
  let start: { period: Period; centre: number; spread: number } | undefined;
  let moved = false;

  const timeAt = (x: number, { from, to } = target.period()): number => {
    const { left, width } = element.getBoundingClientRect();
    return from + ((x - left) / width) * (to - from);
  };
  const topOf = (event: PointerEvent): number => event.clientY - element.getBoundingClientRect().top;
  const grip = (): { centre: number; spread: number } => {
    const [first, second = first] = [...pointers.values()];
    return { centre: (first + second) / 2, spread: Math.max(20, Math.abs(first - second)) };
  };
  const regrip = (): void => {
    start = pointers.size > 0 ? { period: target.period(), ...grip() } : undefined;
  };
  const on = <Name extends keyof HTMLElementEventMap>(
    name: Name,
    listener: (event: HTMLElementEventMap[Name]) => void,
  ): void => element.addEventListener(name, listener, { signal, passive: false });

  on('pointerdown', (event) => {
    if (event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, event.clientX);
    moved = pointers.size > 1;
    regrip();
  });
  on('pointermove', (event) => {
    if (!start || !pointers.has(event.pointerId)) return target.hover({ time: timeAt(event.clientX), y: topOf(event) });
    pointers.set(event.pointerId, event.clientX);
    const { centre, spread } = grip();
    moved ||= Math.abs(centre - start.centre) > SLOP_PIXELS;
    if (!moved) return;
    const zoomed = zoom(start.period, start.spread / spread, timeAt(start.centre, start.period));
    target.hover(undefined);
    target.move(pan(zoomed, (start.centre - centre) / element.clientWidth));
  });
  for (const name of ['pointerup', 'pointercancel'] as const) {
    on(name, (event) => {
      const pressed = pointers.delete(event.pointerId);
      if (pressed && !moved && name === 'pointerup') target.tap(timeAt(event.clientX), topOf(event));
      regrip();
    });
  }
  on('pointerleave', () => target.hover(undefined));
  on('wheel', (event) => {
    const { deltaX, deltaY } = event;
    const pixels = event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : 30;
    if (event.ctrlKey || event.metaKey) {
      const factor = Math.exp(Math.max(-60, Math.min(60, deltaY * pixels)) / 100);
      target.move(zoom(target.period(), factor, timeAt(event.clientX)));
    } else if (event.shiftKey || Math.abs(deltaX) > Math.abs(deltaY)) {
      target.move(pan(target.period(), ((deltaX || deltaY) * pixels) / element.clientWidth));
    } else return;
    event.preventDefault();
  });
}
