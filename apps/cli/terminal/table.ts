import { styleText } from 'node:util';
import { printable } from './text.js';

const STATUS_COLOURS = new Map<string, 'green' | 'yellow' | 'red' | 'dim'>([
  ['healthy', 'green'],
  ['marginal', 'yellow'],
  ['unhealthy', 'red'],
  ['unknown', 'dim'],
  ['not_applicable', 'dim'],
]);

/**
 * Aligned columns, without a final line end. Every cell is made printable. On a terminal, a cell that starts with a
 * status takes its colour. `alignRight` lists columns by heading.
 */
export function formatTable(
  headings: readonly string[],
  rows: readonly (readonly string[])[],
  { alignRight = [] }: { readonly alignRight?: readonly string[] } = {},
): string {
  const cells = [headings, ...rows].map((row) => row.map(printable));
  const widths = headings.map((_, column) => cells.reduce((most, row) => Math.max(most, row[column].length), 0));
  const coloured = process.stdout.isTTY && process.stdout.hasColors();
  return cells
    .map((row, index) =>
      row
        .map((cell, column) => {
          const padding = ' '.repeat(widths[column] - cell.length);
          const style = coloured && (index === 0 ? 'bold' : STATUS_COLOURS.get(cell.split(' ', 1)[0]));
          const text = style ? styleText(style, cell) : cell;
          return alignRight.includes(headings[column]) ? padding + text : text + padding;
        })
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
