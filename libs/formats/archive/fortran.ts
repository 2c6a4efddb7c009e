/**
 * A number as Fortran and C write them into adjoining fields: the exponent letter is D or E, or is dropped to make room
 * for a third digit, and the next field may follow with no space.
 */
const FIELD =
  /([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[de]([+-]?\d{1,4}?)(?=\d\.|[\s+-]|$)|([+-]\d{3})(?![\d.])|(?=[\s+-]|$))|\S+/gi;

/** No record has a line this long, and a longer one could make the pattern slow. */
const MAX_LINE_LENGTH = 256;

export interface NumberField {
  /** NaN where the text is no number. */
  readonly value: number;
  /** The column after its last character, counting from 0. */
  readonly end: number;
}

export function numberFields(line: string): NumberField[] {
  const text = line.trimEnd();
  if (text.length > MAX_LINE_LENGTH) return [{ value: NaN, end: text.length }];
  const fields: NumberField[] = [];
  FIELD.lastIndex = 0;
  for (let match; (match = FIELD.exec(text));) {
    fields.push({ value: Number(`${match[1]}e${match[2] ?? match[3] ?? 0}`), end: FIELD.lastIndex });
  }
  return fields;
}

export function numbersIn(line: string): number[] {
  return numberFields(line).map(({ value }) => value);
}

export function isWholeIn(value: number, least: number, most: number): boolean {
  return Number.isInteger(value) && value >= least && value <= most;
}
