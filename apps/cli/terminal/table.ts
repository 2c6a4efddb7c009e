import { styleText } from 'node:util';
import { printable } from './text.js';
import { windowWidth, wrap } from './window.js';

const STATUS_COLOURS = new Map<string, 'green' | 'yellow' | 'red' | 'dim'>([
  ['healthy', 'green'],
  ['marginal', 'yellow'],
  ['unhealthy', 'red'],
  ['silent', 'red'],
  ['failing', 'red'],
  ['unknown', 'dim'],
  ['not_applicable', 'dim'],
  ['pre-op', 'dim'],
]);

const GAP = '  ';
const INDENT = '    ';
/** The last column is wrapped where it stands if it has this much room. */
const LEAST_PROSE_WIDTH = 24;

interface TableOptions {
  /** By heading. */
  readonly alignRight?: readonly string[];
  readonly width?: number;
}

/**
 * Aligned columns, without a final line end. Every cell is made printable. On a terminal, a cell that starts with a
 * status takes its colour. The columns that do not fit the window go under each row, with their headings.
 */
export function formatTable(
  headings: readonly string[],
  rows: readonly (readonly string[])[],
  { alignRight = [], width = windowWidth() }: TableOptions = {},
): string {
  const cells = [headings, ...rows].map((row) => row.map(printable));
  const widths = headings.map((_, column) => cells.reduce((most, row) => Math.max(most, row[column].length), 0));
  const startOf = (column: number): number => widths.slice(0, column).reduce((sum, each) => sum + each + GAP.length, 0);
  const tooWide = widths.findIndex((each, column) => startOf(column) + each > width);
  const wrapsInPlace = tooWide === widths.length - 1 && width - startOf(tooWide) >= LEAST_PROSE_WIDTH;
  const shown = tooWide === -1 || wrapsInPlace ? widths.length : Math.max(1, tooWide);
  const coloured = process.stdout.isTTY && process.stdout.hasColors();

  const aligned = (row: readonly string[], isHeading: boolean): string =>
    row
      .map((cell, column) => {
        const padding = ' '.repeat(widths[column] - cell.length);
        const style = coloured && (isHeading ? 'bold' : STATUS_COLOURS.get(cell.split(' ', 1)[0]));
        const text = style ? styleText(style, cell) : cell;
        return alignRight.includes(headings[column]) ? padding + text : text + padding;
      })
      .join(GAP)
      .trimEnd();

  const linesOf = (row: readonly string[], index: number): string[] => {
    if (wrapsInPlace) {
      const [first, ...more] = wrap(row[tooWide], width - startOf(tooWide));
      return [
        aligned(row.with(tooWide, first), index === 0),
        ...more.map((line) => ' '.repeat(startOf(tooWide)) + line),
      ];
    }
    const below = row.flatMap((cell, column) =>
      column < shown || index === 0 || cell === '' || cell === '-' ? [] : `${headings[column]}: ${cell}`,
    );
    return [
      aligned(row.slice(0, shown), index === 0),
      ...packed(below, width - INDENT.length).map((line) => INDENT + line),
    ];
  };
  return cells.flatMap(linesOf).join('\n');
}

/** As many whole items to a line as fit. */
function packed(items: readonly string[], width: number): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const joined = `${lines.at(-1)}${GAP} ${item}`;
    if (lines.length > 0 && joined.length <= width) lines[lines.length - 1] = joined;
    else lines.push(...wrap(item, width));
  }
  return lines;
}
