import { stripVTControlCharacters } from 'node:util';

const NARROWEST = 30;

/** The terminal's width, or COLUMNS. Output to a pipe or a file has no limit, so that each row stays one line. */
export function windowWidth(): number {
  const columns = Number(process.env.COLUMNS) || (process.stdout.isTTY && process.stdout.columns);
  return columns ? Math.max(NARROWEST, columns) : Infinity;
}

/** Breaks plain text at spaces. A word that is longer than a line is cut. */
export function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  let rest = text;
  while (rest.length > width) {
    const space = rest.lastIndexOf(' ', width);
    const end = space > 0 && rest.slice(0, space).trim() !== '' ? space : width;
    lines.push(rest.slice(0, end).trimEnd());
    rest = rest.slice(end).trimStart();
  }
  return [...lines, rest];
}

/** Prints the sections that are not empty, with a blank line between them. Tables fit already, and prose is wrapped. */
export function printSections(...sections: string[]): void {
  const width = windowWidth();
  const fitted = (line: string): string[] =>
    stripVTControlCharacters(line).length <= width ? [line] : wrap(line, width);
  const text = sections.filter((section) => section !== '').join('\n\n');
  if (text !== '') console.log(text.split('\n').flatMap(fitted).join('\n'));
}
