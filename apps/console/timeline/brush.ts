import type { Look } from '../status/look.js';
import type { Evidence } from './bands.js';

/** A share of the lane's height. With the teeth of `marginal`, the shape tells the status without its colour. */
const THICKNESS: Readonly<Record<Look, number>> = {
  unhealthy: 1,
  marginal: 1,
  healthy: 0.56,
  pre_operational: 0.28,
  not_applicable: 0,
  unknown: 0,
};

/** Draws bands in the page's colours. Every length is in device pixels, so that edges stay sharp. */
export class Brush {
  readonly unit = Math.max(1, Math.round(devicePixelRatio));
  private readonly style = getComputedStyle(document.documentElement);
  private readonly colours = new Map<string, string>();
  private readonly hatches = new Map<string, CanvasPattern | string>();
  private readonly dots: CanvasPattern | string;

  constructor(readonly context: CanvasRenderingContext2D) {
    this.dots = this.pattern(5, (tile) => {
      tile.fillStyle = this.colour('band-not_applicable');
      tile.fillRect(0, 0, 1, 5);
    });
  }

  colour(name: string): string {
    const colour = this.colours.get(name) ?? this.style.getPropertyValue(`--${name}`);
    this.colours.set(name, colour);
    return colour;
  }

  fill(paint: string | CanvasPattern, x: number, y: number, width: number, height: number): void {
    this.context.fillStyle = paint;
    this.context.fillRect(x, y, width, height);
  }

  band(look: Look, evidence: Evidence, x: number, top: number, width: number, laneHeight: number): void {
    const { unit } = this;
    if (look === 'unknown') return;
    const height = Math.max(unit, Math.round(laneHeight * THICKNESS[look]));
    const y = top + Math.floor((laneHeight - height) / 2);
    if (look === 'not_applicable') return this.fill(this.dots, x, y, width, height);

    this.fill(
      evidence === 'archive' && width > 4 * unit ? this.hatch(look) : this.colour(`band-${look}`),
      x,
      y,
      width,
      height,
    );
    if (evidence === 'unconfirmed' && width > 2 * unit) {
      const edge = height > 2 * unit ? unit : 0;
      this.fill(this.colour(`band-${look}-pale`), x + edge, y + edge, width - 2 * edge, height - 2 * edge);
    }
    if (look !== 'marginal') return;
    for (let notch = x + 2 * unit; notch < x + width; notch += 5 * unit) {
      this.fill(this.colour('surface'), notch, y, Math.min(2 * unit, x + width - notch), Math.round(height * 0.45));
    }
  }

  /** The window of a NANU, behind the bands. */
  window(x: number, y: number, width: number, height: number): void {
    const { unit } = this;
    this.fill(this.colour('notice'), x, y, width, height);
    this.fill(this.colour('notice-pale'), x + unit, y + unit, Math.max(0, width - 2 * unit), height - 2 * unit);
  }

  private hatch(look: Look): CanvasPattern | string {
    const hatch =
      this.hatches.get(look) ??
      this.pattern(6, (tile) => {
        tile.fillStyle = this.colour(`band-${look}`);
        tile.fillRect(0, 0, 6, 6);
        tile.strokeStyle = this.colour(`band-${look}-pale`);
        tile.lineWidth = 1.6;
        tile.stroke(new Path2D('M-1 7L7 -1M-1 1L1 -1M5 7L7 5'));
      });
    this.hatches.set(look, hatch);
    return hatch;
  }

  private pattern(size: number, draw: (tile: OffscreenCanvasRenderingContext2D) => void): CanvasPattern | string {
    const canvas = new OffscreenCanvas(size * this.unit, size * this.unit);
    const tile = canvas.getContext('2d') as OffscreenCanvasRenderingContext2D;
    tile.scale(this.unit, this.unit);
    draw(tile);
    return this.context.createPattern(canvas, 'repeat') ?? this.colour('muted');
  }
}

/** Sizes the canvas to its box, which also clears it. */
export function brushOn(canvas: HTMLCanvasElement): Brush {
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  return new Brush(canvas.getContext('2d') as CanvasRenderingContext2D);
}
