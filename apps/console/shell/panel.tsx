import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Answer } from '../requests/use-answer.js';

interface PanelProps {
  readonly title: string;
  readonly aside?: ComponentChildren;
  readonly children: ComponentChildren;
}

export function Panel({ title, aside, children }: PanelProps): VNode {
  return (
    <section class="panel" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {aside && <div class="panel-aside">{aside}</div>}
      </header>
      {children}
    </section>
  );
}

export function Failure({ message }: { message: string | undefined }): VNode | null {
  return message === undefined ? null : (
    <p class="failure" role="alert">
      {message}
    </p>
  );
}

interface LoadedProps<Value> {
  readonly answer: Answer<Value>;
  readonly children: (value: Value) => ComponentChildren;
}

/** Never shows the answer to an earlier question. */
export function Loaded<Value>({ answer: { value, error, pending }, children }: LoadedProps<Value>): VNode {
  if (pending || (value === undefined && !error)) return <p class="nothing">Loading…</p>;
  return (
    <>
      <Failure message={error && `${error.message}${value === undefined ? '' : ' What follows may be out of date.'}`} />
      {value !== undefined && children(value)}
    </>
  );
}

interface TableProps<Item> {
  readonly label: string;
  /** A heading that starts with `>` stands over numbers. */
  readonly columns: readonly string[];
  readonly items: readonly Item[];
  readonly empty: string;
  readonly pageSize?: number;
  readonly children: (item: Item) => VNode;
}

export function Table<Item>({ label, columns, items, empty, pageSize = 50, children }: TableProps<Item>): VNode {
  const [shown, setShown] = useState(pageSize);
  if (items.length === 0) return <p class="nothing">{empty}</p>;
  return (
    <>
      <div class="scroller" role="group" aria-label={label} tabIndex={0}>
        <table aria-label={label}>
          <thead>
            <tr>
              {columns.map((column) => (
                <th scope="col" class={column.startsWith('>') ? 'number' : undefined}>
                  {column.replace('>', '')}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>{items.slice(0, shown).map(children)}</tbody>
        </table>
      </div>
      <More shown={shown} total={items.length} onMore={setShown} />
    </>
  );
}

/** A list that shows its first items, and more when asked. `children` makes the `li` of each. */
export function Items<Item>({
  items,
  empty,
  pageSize = 25,
  children,
}: Omit<TableProps<Item>, 'label' | 'columns'>): VNode {
  const [shown, setShown] = useState(pageSize);
  if (items.length === 0) return <p class="nothing">{empty}</p>;
  return (
    <>
      <ul class="items">{items.slice(0, shown).map(children)}</ul>
      <More shown={shown} total={items.length} onMore={setShown} />
    </>
  );
}

function More({
  shown,
  total,
  onMore,
}: {
  shown: number;
  total: number;
  onMore: (shown: number) => void;
}): VNode | null {
  return total <= shown ? null : (
    <p class="more">
      <button onClick={() => onMore(shown * 2)}>Show more</button> {shown} of {total}
    </p>
  );
}

export function Facts({ facts }: { facts: Readonly<Record<string, ComponentChildren>> }): VNode {
  return (
    <dl class="facts">
      {Object.entries(facts).map(
        ([name, value]) =>
          value !== undefined && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
