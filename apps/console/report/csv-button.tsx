import type { VNode } from 'preact';
import { download, withQuery } from '../requests/client.js';
import { useAction } from '../requests/use-action.js';
import { Failure } from '../shell/panel.js';

interface Props {
  readonly route: string;
  /** For the file. */
  readonly name: string;
  readonly query: { readonly from: string; readonly to: string; readonly table?: string };
}

export function CsvButton({ route, name, query }: Props): VNode {
  const action = useAction();
  const file = `navhealth-${name}-${query.from.slice(0, 10)}-${query.to.slice(0, 10)}.csv`;
  return (
    <>
      <Failure message={action.error} />
      <button onClick={() => action.run(() => download(withQuery(route, { ...query, format: 'csv' }), file))}>
        Download CSV
      </button>
    </>
  );
}
