import type { DeclaredOutageView, HistoryPage } from '#contract';
import type { HistoryItem } from '#health';
import type { Client, Query } from './client.js';

export interface Histories {
  readonly history: HistoryItem[];
  readonly declared: DeclaredOutageView[];
}

/** Every page of each satellite's history. */
export async function fetchHistories(client: Client, prns: readonly number[], query: Query): Promise<Histories> {
  const { history, declared }: Histories = { history: [], declared: [] };
  for (const prn of prns) {
    let after: string | undefined;
    do {
      const page = await client.get<HistoryPage>(`/v1/satellites/${prn}/history`, { ...query, after });
      // The contract cannot say that an interval has either a carrier or a signal.
      history.push(...(page.items as HistoryItem[]));
      declared.push(...(page.declared ?? []));
      after = page.next ?? undefined;
    } while (after !== undefined);
  }
  return { history, declared };
}
