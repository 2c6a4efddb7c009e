import { parseDocument } from 'yaml';

export const COMMA_IN_NUMBER = 'a number has a decimal comma: write 47.3769, with a point and no other separator';

/** What comes along when YAML is copied from a web page or a chat. The parser would blame something else, or misread it. */
const PASTED_MARKS: readonly (readonly [RegExp, string])[] = [
  [/^\s*(?:```|~~~)/, 'this is the fence of a Markdown code block: remove it'],
  [
    /^(?:[ \t-]*|[^#]*[\w"']:)[\u00a0\u2000-\u200b\u202f\u3000].*\S/,
    'it holds a no-break space or the like: type a plain space',
  ],
];

/** Every value is read as text, so that a station called 0012 or NO keeps its name. No error quotes the text. */
export function parseStationsText(bytes: Buffer): unknown {
  const lines = decode(bytes)
    .split(/\r\n?|\n/)
    .map((line) => (line.trim() === '' ? '' : line));
  for (const [index, line] of lines.entries()) {
    const cause = PASTED_MARKS.find(([mark]) => mark.test(line))?.[1];
    if (cause) throw new Error(`line ${index + 1}: ${cause}`);
  }
  const document = parseDocument(lines.join('\n'), { schema: 'failsafe', logLevel: 'silent' });
  const [error] = document.errors;
  // Aliases share one value, and nothing here walks the whole tree, so any number of them is harmless.
  if (!error) return document.toJS({ maxAliasCount: -1 });
  const line = error.linePos?.[0].line ?? 1;
  const cutByCommas = error.code === 'DUPLICATE_KEY' && /\d,\d/.test(lines[line - 1]);
  const cause = cutByCommas ? COMMA_IN_NUMBER : `not YAML or JSON (${error.code.toLowerCase().replaceAll('_', ' ')})`;
  throw new Error(`line ${line}: ${cause}`);
}

function decode(bytes: Buffer): string {
  const bigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  const encoding = bigEndian ? 'utf-16be' : bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error('it is not UTF-8 or UTF-16 text; save it as UTF-8');
  }
}
