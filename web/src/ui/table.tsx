import {
  flexRender,
  getCoreRowModel,
  getSortedRowModel,
  type SortingState,
  useReactTable,
} from '@tanstack/react-table';
import { ArrowDown, ArrowUp, ChevronLeft, ChevronRight, ChevronsUpDown } from 'lucide-react';
import type { ReactNode } from 'react';
import { count, plural } from '../lib/format.ts';
import { PAGE_SIZES, useUrl } from '../lib/url.ts';
import { InList } from './codes.tsx';
import { type Asked, Empty, Loaded } from './states.tsx';

export interface Column<Row> {
  header: string;
  /** Shown in place of the header's text. */
  heading?: ReactNode;
  cell(row: Row): ReactNode;
  /** `wrap` stays wide on a phone, and the table scrolls. `prose` gives way to the columns beside it. */
  kind?: 'number' | 'wrap' | 'prose' | 'record' | 'action' | 'choice';
  /** Left out on a phone, to make room for what matters more. */
  minor?: boolean;
  /** The service sorts by this name. */
  sort?: string;
  /** For a list that is held whole: what the browser sorts by. */
  order?(row: Row): string | number;
}

interface TableProps<Row> {
  label: string;
  rows: Row[];
  columns: (Column<Row> | false)[];
  /** The service's order, where it does the sorting: a column's `sort`, with a minus for descending. */
  sortedBy?: string;
}

const classOf = (kind?: string, minor?: boolean): string => [kind, minor && 'minor'].filter(Boolean).join(' ');

export function Table<Row>({ label, rows, columns: given, sortedBy }: TableProps<Row>): ReactNode {
  const url = useUrl();
  const columns = given.filter((column) => column !== false);
  const idOf = (column: Column<Row>): string => column.sort ?? column.header.toLowerCase();
  const sort = sortedBy ?? url.text('sort') ?? '';
  const sorted = columns.find((column) => (column.sort ?? column.order) && idOf(column) === sort.replace(/^-/, ''));
  const sorting: SortingState = sorted ? [{ id: idOf(sorted), desc: sort.startsWith('-') }] : [];
  const table = useReactTable({
    data: rows,
    columns: columns.map((column) => ({
      id: idOf(column),
      header: column.header,
      accessorFn: (row: Row) => column.order?.(row),
      enableSorting: Boolean(column.sort ?? column.order),
      sortDescFirst: column.kind === 'number',
      sortingFn: 'basic' as const,
    })),
    // A row's open dialog must stay with its row when the list is read again.
    getRowId: (row, index) => String((row as { id?: unknown }).id ?? index),
    state: { sorting },
    manualSorting: sortedBy !== undefined,
    enableSortingRemoval: false,
    enableMultiSort: false,
    autoResetPageIndex: false,
    onSortingChange(change) {
      const [next] = typeof change === 'function' ? change(sorting) : change;
      url.set({ sort: next && `${next.desc ? '-' : ''}${next.id}` });
    },
    getCoreRowModel: getCoreRowModel(),
    getSortedRowModel: getSortedRowModel(),
  });

  return (
    <Scroller label={label}>
      <table>
        <thead>
          <tr>
            {table.getFlatHeaders().map(({ id, column, getContext }, index) => {
              const direction = column.getIsSorted();
              const Icon = direction ? { asc: ArrowUp, desc: ArrowDown }[direction] : ChevronsUpDown;
              const { kind, minor, heading } = columns[index] as Column<Row>;
              const name = heading ?? flexRender(column.columnDef.header, getContext());
              return (
                <th
                  key={id}
                  scope="col"
                  className={classOf(kind === 'wrap' || kind === 'record' ? undefined : kind, minor)}
                  aria-sort={direction ? ({ asc: 'ascending', desc: 'descending' } as const)[direction] : undefined}
                >
                  {column.getCanSort() ? (
                    <button type="button" onClick={column.getToggleSortingHandler()}>
                      {name}
                      <Icon aria-hidden />
                    </button>
                  ) : (
                    <span className={kind === 'action' ? 'unseen' : undefined}>{name}</span>
                  )}
                </th>
              );
            })}
          </tr>
        </thead>
        <tbody>
          <InList value={true}>
            {table.getRowModel().rows.map((row) => (
              <tr key={row.id}>
                {columns.map((column) => (
                  <td key={column.header} className={classOf(column.kind, column.minor)}>
                    {column.cell(row.original)}
                  </td>
                ))}
              </tr>
            ))}
          </InList>
        </tbody>
      </table>
    </Scroller>
  );
}

export function Scroller({ label, children }: { label: string; children: ReactNode }): ReactNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: what scrolls sideways must be reachable by keyboard
    <section className="scroller" aria-label={label} tabIndex={0}>
      {children}
    </section>
  );
}

export function Pager({ shown, next }: { shown: number; next: string | null }): ReactNode {
  const { paging, trail, turn, set } = useUrl();
  const { cursor, limit } = paging;
  if (!cursor && !next && shown <= (PAGE_SIZES[0] as number)) return <p className="pager">{plural(shown, 'row')}</p>;
  const before = trail.length * limit;
  // A link straight to a later page does not say how many came before it.
  const range = cursor && !before ? plural(shown, 'row') : `Rows ${count(before + 1)}–${count(before + shown)}`;
  const go = (to: string | undefined, visited: string[]): void => {
    turn(to, visited);
    window.scrollTo(0, 0);
  };
  return (
    <div className="pager">
      <span className="grow">
        {range}
        {next && ', more follow'}
      </span>
      <select aria-label="Rows a page" value={limit} onChange={(event) => set({ limit: event.target.value })}>
        {PAGE_SIZES.map((size) => (
          <option key={size} value={size}>
            {count(size)} a page
          </option>
        ))}
      </select>
      <button
        type="button"
        className="button"
        disabled={!cursor}
        onClick={() => go(trail.at(-1) || undefined, trail.slice(0, -1))}
      >
        <ChevronLeft aria-hidden />
        {cursor && !before ? 'First' : 'Previous'}
      </button>
      <button
        type="button"
        className="button"
        disabled={!next}
        onClick={() => go(next ?? undefined, cursor && !before ? [] : [...trail, cursor ?? ''])}
      >
        Next
        <ChevronRight aria-hidden />
      </button>
    </div>
  );
}

interface PagedProps<Row> extends Omit<TableProps<Row>, 'rows'> {
  query: Asked<{ items: Row[]; next: string | null }>;
  empty: [title: string, advice?: ReactNode];
}

/** One page of a list of the service's, with its loading, failed and empty states. */
export function PagedTable<Row>({ query, empty, ...table }: PagedProps<Row>): ReactNode {
  const { cursor } = useUrl().paging;
  return (
    <Loaded query={query}>
      {({ items, next }) =>
        items.length === 0 && !cursor ? (
          <Empty title={empty[0]}>{empty[1]}</Empty>
        ) : (
          <div aria-busy={query.isPlaceholderData}>
            <Table rows={items} {...table} />
            <Pager shown={items.length} next={next} />
          </div>
        )
      }
    </Loaded>
  );
}
