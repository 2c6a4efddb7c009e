import type { FastifyReply } from 'fastify';
import { prefers } from './negotiation.js';

const CSV_TYPE = 'text/csv; charset=utf-8';

export type Cell = string | number | boolean | null | undefined;

/** RFC 4180. */
export function csvRows(rows: readonly (readonly Cell[])[]): string {
  return rows.map((row) => `${row.map(csvCell).join(',')}\r\n`).join('');
}

export function toCsv(header: readonly string[], rows: readonly (readonly Cell[])[]): string {
  return csvRows([header, ...rows]);
}

function csvCell(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  // A spreadsheet would run such a cell as a formula. In some locales it starts a new cell at each semicolon.
  const text = cell.replace(/(^|;)(?=[\t\r]|[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return /[",;\r\n\t]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** `format` outranks the Accept header, in which CSV must be preferred to JSON (RFC 9110 12.5.1). */
export function wantsCsv(format: 'json' | 'csv' | undefined, accept = ''): boolean {
  if (format) return format === 'csv';
  return prefers(accept, 'text/csv', 'application/json');
}

/** Sets the headers to match. */
export function answersInCsv(reply: FastifyReply, format: 'json' | 'csv' | undefined, name: string): boolean {
  const isCsv = wantsCsv(format, reply.request.headers.accept);
  reply.header('vary', 'accept');
  if (isCsv) reply.type(CSV_TYPE).header('content-disposition', `attachment; filename="${name}.csv"`);
  return isCsv;
}
