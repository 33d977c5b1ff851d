import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { count, date, money, month, percent, signed, signedMoney } from '../../lib/format.ts';
import { CANCELLERS, holdOf } from '../../lib/inventory-codes.ts';
import { useUrl } from '../../lib/url.ts';
import { Code, Term } from '../../ui/codes.tsx';
import { Export } from '../../ui/export.tsx';
import { ActivityFilter, DateFilter, Filters } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { type Column, PagedTable } from '../../ui/table.tsx';
import { AsOfFilter, useAsOf } from '../inventories/as-of.tsx';
import { type Inventory, inventoryColumns, valueColumn } from '../inventories/columns.tsx';

type Line = Inventory['lines'][number];

/** A row of the cell for each of the inventory's lines that has one of the outcomes. */
const linesColumn = (
  header: string,
  outcomes: Line['outcome'][],
  show: (line: Line) => ReactNode,
): Column<Inventory> => ({
  header,
  cell: ({ lines }) =>
    lines
      .filter(({ outcome }) => outcomes.includes(outcome))
      .map((line) => <div key={line.condition}>{show(line)}</div>),
});

const adjustedColumn = linesColumn('Adjustments', ['adjusted', 'litigation'], (line) => (
  <>
    <strong>{signed(line.adjustment ?? 0)}</strong> in condition {line.condition}
    {line.outcome === 'litigation' && ', not posted'}
    {line.cutoffQuantity !== null && line.countedQuantity !== null && (
      <small>
        Balance {count(line.cutoffQuantity)}, count {count(line.countedQuantity)}
      </small>
    )}
  </>
));

const heldColumn = linesColumn('Why it is held', ['held'], ({ condition, reasons, violations }) => (
  <>
    Condition {condition}:{' '}
    <span className="codes">
      {reasons.map((reason) => (
        <span key={reason.code}>
          <Code of={holdOf(reason)} />
        </span>
      ))}
    </span>
    <small className="record">{violations.map((image) => image.trimEnd()).join('\n')}</small>
  </>
));

const endingColumn: Column<Inventory> = {
  header: 'Ended',
  kind: 'prose',
  cell: ({ cancelledOn, lapsesAfter, cancelledBy, cancelReason }) => (
    <>
      {date(cancelledOn ?? lapsesAfter ?? '')} · {cancelledBy ? CANCELLERS[cancelledBy] : 'Lapsed'}
      <small>{cancelReason}</small>
    </>
  ),
};

const postedColumn: Column<Inventory> = {
  header: 'Posted',
  minor: true,
  cell: ({ closedOn, postedBy }) => (
    <>
      {closedOn && date(closedOn)}
      <small>{postedBy ? `By ${postedBy}` : 'Outside qlr'}</small>
    </>
  ),
};

const LISTS = {
  'F-16': {
    title: 'Inventory adjustment vouchers',
    about: 'The inventories whose count differed from the balance.',
    empty: 'No inventory adjusted anything in this range',
    columns: [adjustedColumn, valueColumn, postedColumn],
  },
  'F-118E': {
    title: 'Inventory counts held',
    about: 'Counts that cannot be posted yet, with the violations that hold them.',
    empty: 'No count is held',
    columns: [heldColumn],
  },
  'F-211B': {
    title: 'Cancellations by depots',
    about: 'The inventories that a depot cancelled by a CK4.',
    empty: 'No depot cancelled an inventory in this range',
    columns: [endingColumn],
  },
  'F-211D': {
    title: 'Automatic cancellations',
    about: 'The inventories that lapsed, or that a deletion, a change of unit or a disposal cancelled.',
    empty: 'No inventory ended by itself in this range',
    columns: [endingColumn],
  },
};

export const INVENTORY_LISTS = Object.keys(LISTS) as (keyof typeof LISTS)[];

const PERIOD = (
  <>
    <DateFilter name="from" label="From" />
    <DateFilter name="to" label="To" />
  </>
);

export function InventoryReport({ name }: { name: keyof typeof LISTS }): ReactNode {
  const url = useUrl();
  const { title, about, empty, columns } = LISTS[name];
  const hasPeriod = name !== 'F-118E';
  const filters = {
    ric: url.text('ric'),
    asOf: useAsOf(),
    ...(hasPeriod && { from: url.text('from'), to: url.text('to') }),
  };
  const path = `/v1/reports/${name}` as const;
  const query = useApi(
    'get',
    path,
    { params: { query: { ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card
      flush
      title={`${name} · ${title}`}
      about={about}
      actions={
        <Export fetch={(format) => api.GET(path, { params: { query: { ...filters, format } }, parseAs: 'blob' })} />
      }
    >
      <Filters>
        <ActivityFilter />
        {hasPeriod && PERIOD}
        <AsOfFilter />
      </Filters>
      <PagedTable<Inventory> label={title} query={query} empty={[empty]} columns={[...inventoryColumns, ...columns]} />
    </Card>
  );
}

type Accuracy = Pick<Schemas['MonthAdjusted'], 'inventories' | 'line' | 'adjustments'>;

/** How often counts agreed with the record, and what the others changed. */
export const countAccuracyColumns: Column<Accuracy>[] = [
  { header: 'Inventories', kind: 'number', cell: ({ inventories }) => count(inventories) },
  {
    header: 'Inventory accuracy',
    heading: <Term name="Inventory accuracy" />,
    kind: 'number',
    cell: ({ line }) => (
      <>
        {percent(line.percent)}
        <small>
          {count(line.numerator)} of {count(line.denominator)} lines
        </small>
      </>
    ),
  },
  { header: 'Gains', kind: 'number', cell: ({ adjustments }) => money(adjustments.gains) },
  { header: 'Losses', kind: 'number', cell: ({ adjustments }) => money(adjustments.losses) },
  { header: 'Gross', kind: 'number', cell: ({ adjustments }) => money(adjustments.gross) },
  { header: 'Net', kind: 'number', cell: ({ adjustments }) => signedMoney(adjustments.net) },
];

export function MonthsAdjusted(): ReactNode {
  const url = useUrl();
  const filters = { ric: url.text('ric'), from: url.text('from'), to: url.text('to') };
  const query = useApi(
    'get',
    '/v1/reports/F-240A',
    { params: { query: { ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card
      flush
      title="F-240A · Value of inventory adjustments"
      about="By month and activity, at acquisition cost."
      actions={
        <Export
          fetch={(format) =>
            api.GET('/v1/reports/F-240A', { params: { query: { ...filters, format } }, parseAs: 'blob' })
          }
        />
      }
    >
      <Filters>
        <ActivityFilter />
        {PERIOD}
      </Filters>
      <PagedTable<Schemas['MonthAdjusted']>
        label="Adjustments by month"
        query={query}
        empty={['No inventory was finished in this range']}
        columns={[
          { header: 'Month', cell: (row) => month(row.month) },
          { header: 'Activity', cell: ({ ric }) => ric },
          ...countAccuracyColumns,
        ]}
      />
    </Card>
  );
}
