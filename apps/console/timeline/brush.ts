import { isFault, type Look } from '../status/look.js';
import type { Band } from './bands.js';

/** A share of the lane's height. With the teeth of `marginal`, the shape tells the status without its colour. */
const THICKNESS: Readonly<Record<Look, number>> = {
  unhealthy: 1,
  marginal: 1,
  healthy: 0.56,
  pre_operational: 0.28,
  not_applicable: 0,
  unknown: 0,
};
const TILE = 6;

/** By their colours and scale. */
const stripes = new Map<string, CanvasPattern | null>();

/** Draws bands in the page's colours. Every length is in device pixels, so that edges stay sharp. */
export class Brush {
  readonly unit = Math.max(1, Math.round(devicePixelRatio));
  private readonly context: CanvasRenderingContext2D;
  private readonly style = getComputedStyle(document.documentElement);
  private readonly colours = new Map<string, string>();
  private readonly shades: Partial<Record<Look, { colour: string; pale: string }>> = {};
  private loaded: string | CanvasPattern = '';

  /** Sizes the canvas to its box, which also clears it. */
  constructor(canvas: HTMLCanvasElement) {
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    this.context = canvas.getContext('2d') as CanvasRenderingContext2D;
  }

  colour(name: string): string {
    let colour = this.colours.get(name);
    if (colour === undefined) this.colours.set(name, (colour = this.style.getPropertyValue(`--${name}`)));
    return colour;
  }

  fill(paint: string | CanvasPattern, x: number, y: number, width: number, height: number): void {
    // Setting a colour costs more than filling a small rectangle.
    if (paint !== this.loaded) this.context.fillStyle = this.loaded = paint;
    this.context.fillRect(x, y, width, height);
  }

  band(
    { look, evidence, partial }: Omit<Band, 'from' | 'to'>,
    x: number,
    top: number,
    width: number,
    laneHeight: number,
  ): void {
    const { unit } = this;
    if (look === 'unknown') return;
    const height = Math.max(unit, Math.round(laneHeight * THICKNESS[look]));
    const y = top + Math.floor((laneHeight - height) / 2);
    const { colour, pale } = (this.shades[look] ??= {
      colour: this.colour(`band-${look}`),
      pale: this.colour(`band-${look}-pale`),
    });
    if (look === 'not_applicable') return this.fill(this.striped('transparent', colour), x, y, width, height);

    // Health that was seen for only part of a step must not pass for the whole of it.
    if (partial && !isFault(look)) return this.fill(pale, x, y, width, height);

    const hollow = evidence === 'unconfirmed';
    const outlined = hollow && width > 2 * unit && height > 2 * unit;
    const solid = hollow && !outlined ? pale : colour;
    this.fill(evidence === 'archive' && width > 4 * unit ? this.striped(colour, pale) : solid, x, y, width, height);
    if (outlined) this.fill(pale, x + unit, y + unit, width - 2 * unit, height - 2 * unit);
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

  private striped(ground: string, stripe: string): CanvasPattern | string {
    const key = `${ground} ${stripe} ${this.unit}`;
    if (!stripes.has(key)) {
      const size = TILE * this.unit;
      const canvas = Object.assign(document.createElement('canvas'), { width: size, height: size });
      const tile = canvas.getContext('2d') as CanvasRenderingContext2D;
      Object.assign(tile, { fillStyle: ground, strokeStyle: stripe, lineWidth: 1.5 }).scale(this.unit, this.unit);
      tile.fillRect(0, 0, TILE, TILE);
      tile.stroke(new Path2D('M-1 7L7 -1M-1 1L1 -1M5 7L7 5'));
      stripes.set(key, this.context.createPattern(canvas, 'repeat'));
    }
    return stripes.get(key) ?? stripe;
  }
}
