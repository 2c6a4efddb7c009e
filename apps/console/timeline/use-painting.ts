import type { RefObject } from 'preact';
import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import { useDarkTheme } from '../shell/theme.js';
import { paint, type Scene } from './paint.js';
import { fractionOf, type Period } from './period.js';

/** Painting that takes longer than this would make a gesture stutter. */
const QUICK_MS = 6;
const PAUSE_MS = 200;

/** Keeps the canvas up to date. A crowded picture is only stretched and slid while it moves, and painted at each pause. */
export function usePainting(canvas: RefObject<HTMLCanvasElement | null>, scene: Scene, inputs: unknown[]): void {
  const { period, known } = scene;
  const picture = useMemo(() => ({}), [...inputs, useDarkTheme()]);
  const last = useRef<{ picture: unknown; period: Period; cost: number } | null>(null);

  useLayoutEffect(() => {
    const element = canvas.current as HTMLCanvasElement;
    const repaint = (): void => {
      const start = performance.now();
      element.style.transform = '';
      paint(element, scene);
      last.current = { picture, period, cost: performance.now() - start };
    };
    if (last.current?.picture !== picture || last.current.cost < QUICK_MS) return repaint();
    const [left, right] = [fractionOf(period, last.current.period.from), fractionOf(period, last.current.period.to)];
    element.style.transform = `translateX(${left * 100}%) scaleX(${right - left})`;
    const timer = setTimeout(repaint, PAUSE_MS);
    return () => clearTimeout(timer);
  }, [picture, period.from, period.to, known.from, known.to]);
}
