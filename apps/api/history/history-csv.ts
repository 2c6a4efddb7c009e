import type { HistoryItem } from '#contract';
import { type Cell, csvRows } from '../csv.js';

const COLUMNS: Readonly<Record<string, (item: HistoryItem) => Cell>> = {
  prn: ({ prn }) => prn,
  carrier: ({ carrier }) => carrier,
  signal: ({ signal }) => signal,
  status: ({ status }) => status,
  from: ({ from }) => from,
  to: ({ to }) => to,
  basis: ({ basis }) => basis,
  confirmed: ({ confirmed }) => confirmed,
  reasons: ({ reasons }) => reasons.map(({ code }) => code).join(' '),
  clauses: ({ reasons }) => reasons.map(({ clause }) => clause).join('; '),
  details: ({ reasons }) => reasons.map(({ detail }) => detail).join(' '),
  outage: ({ outage }) => outage?.kind,
  nanu: ({ outage }) => outage?.nanu,
  stations: ({ stations }) => stations.join('; '),
};

export const HISTORY_CSV_HEADER = csvRows([Object.keys(COLUMNS)]);

export function historyCsvRows(items: readonly HistoryItem[]): string {
  return csvRows(items.map((item) => Object.values(COLUMNS).map((cell) => cell(item))));
}
