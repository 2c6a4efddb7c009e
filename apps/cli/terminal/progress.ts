import { formatBytes, printable } from './text.js';

const FIRST_DRAW_MS = 500;
const REDRAW_MS = 100;
const BAR_WIDTH = 24;
const ERASE_LINE = '\r\x1b[K';

type Terminal = Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'write'>;

/** A line that shows how many bytes are done. It appears only on a terminal, and only if the work takes a while. */
export class Progress {
  private done = 0;
  private nextDraw = performance.now() + FIRST_DRAW_MS;
  private drawn = false;

  /** Without a total there is a count but no bar. */
  constructor(
    private readonly totalBytes: number | undefined,
    private readonly terminal: Terminal = process.stderr,
  ) {}

  advance(bytes: number, label: string): void {
    this.done += bytes;
    if (!this.terminal.isTTY || performance.now() < this.nextDraw) return;
    this.nextDraw = performance.now() + REDRAW_MS;
    this.drawn = true;
    const line = `${this.bar()}${formatBytes(this.done)}  ${printable(label)}`;
    this.terminal.write(ERASE_LINE + line.slice(0, (this.terminal.columns || 80) - 1));
  }

  /** Call before printing anything else. The next `advance` may draw the line again. */
  clear(): void {
    if (this.drawn) this.terminal.write(ERASE_LINE);
    this.drawn = false;
  }

  private bar(): string {
    if (!this.totalBytes) return '';
    const share = Math.min(1, this.done / this.totalBytes);
    const percent = String(Math.floor(share * 100)).padStart(3);
    return `[${'#'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-')}] ${percent}%  `;
  }
}
