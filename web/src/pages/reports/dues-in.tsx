import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, everyPage, type Schemas, useApi } from '../../api/client.ts';
import { bareNsn, count, date, plural, wholeNsn } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { DUE_IN_STATUSES } from '../../lib/vocabulary.ts';
import { Badge, Nsn } from '../../ui/codes.tsx';
import { Export } from '../../ui/export.tsx';
import { ActivityFilter, Filters, TypedFilter } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { type Column, PagedTable, Table } from '../../ui/table.tsx';
import { AsOfFilter, useAsOf } from '../inventories/as-of.tsx';

type DueIn = Schemas['DueIn'];
type Listed = Schemas['DueInListed'];

const stockNumberColumn: Column<Pick<DueIn, 'nsn'>> = { header: 'Stock number', cell: ({ nsn }) => <Nsn nsn={nsn} /> };

const contractColumns: Column<Pick<DueIn, 'documentNumber' | 'lineItem' | 'ric'>>[] = [
  {
    header: 'Document',
    cell: ({ documentNumber, lineItem }) => (
      <>
        <span className="mono">{documentNumber}</span>
        {lineItem && <small>Line item {lineItem}</small>}
      </>
    ),
  },
  { header: 'Activity', cell: ({ ric }) => ric },
];

const quantity = (header: string, name: Extract<keyof DueIn, `${string}Quantity`>): Column<Listed> => ({
  header,
  kind: 'number',
  cell: (due) => (due[name] === null ? '–' : count(due[name] ?? 0)),
});

const dueInColumns: Column<Listed>[] = [
  ...contractColumns,
  { header: 'Type', minor: true, cell: ({ type }) => type },
  quantity('Due', 'dueQuantity'),
  { header: 'Variance', kind: 'number', minor: true, cell: ({ overPercent }) => overPercent > 0 && `+${overPercent}%` },
  quantity('Shipped', 'shippedQuantity'),
  quantity('Received', 'receivedQuantity'),
  quantity('In litigation', 'litigationQuantity'),
  { header: 'Delivery', minor: true, cell: ({ deliveryDate }) => deliveryDate && date(deliveryDate) },
  {
    header: 'Status',
    cell: ({ dropped, open, asOf }) => (
      <>
        <Badge of={DUE_IN_STATUSES[dropped ? 'dropped' : open ? 'open' : 'complete']} />
        <small>File of {date(asOf)}</small>
      </>
    ),
  },
];

function InquiryExport({
  filters,
}: {
  filters: { nsn?: string; documentNumber?: string; ric?: string; type?: string };
}): ReactNode {
  return (
    <Export
      fetch={(format) => api.GET('/v1/reports/F-184', { params: { query: { ...filters, format } }, parseAs: 'blob' })}
    />
  );
}

/** On an item's page, whose own paging is taken by its transactions. */
export function ItemDuesIn({ nsn }: { nsn: string }): ReactNode {
  const query = useQuery({
    queryKey: ['F-184', nsn],
    queryFn: () => everyPage((paging) => api.GET('/v1/reports/F-184', { params: { query: { nsn, ...paging } } })),
  });
  return (
    <Card
      flush
      title="Dues-in"
      about="From the owner's due-in file (F-184)."
      actions={Boolean(query.data?.items.length) && <InquiryExport filters={{ nsn }} />}
    >
      <Loaded query={query}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="None" />
          ) : (
            <div className="capped">
              <Table label="Dues-in" rows={items} columns={dueInColumns} />
            </div>
          )
        }
      </Loaded>
    </Card>
  );
}

const documentStart = (text: string): string =>
  /^[0-9A-Z]{6,17}$/.exec(text.replace(/[- ]/g, '').toUpperCase())?.[0] ?? '';

export function DueInInquiry(): ReactNode {
  const url = useUrl();
  const filters = {
    nsn: url.text('nsn'),
    documentNumber: url.text('document'),
    ric: url.text('ric'),
    type: url.text('type'),
  };
  const isAsked = Boolean(filters.nsn ?? filters.documentNumber);
  const query = useApi(
    'get',
    '/v1/reports/F-184',
    { params: { query: { ...filters, ...url.paging } } },
    { enabled: isAsked, placeholderData: keepPreviousData },
  );
  return (
    <Card
      flush
      title="F-184 · Due-in inquiry"
      about="What the owner's due-in file holds for a stock number or a document."
      actions={isAsked && <InquiryExport filters={filters} />}
    >
      <Filters>
        <TypedFilter name="nsn" label="Stock number" placeholder="In full" clean={wholeNsn} />
        <TypedFilter name="document" label="Document" placeholder="Starts with…" clean={documentStart} />
        <ActivityFilter />
        <TypedFilter
          name="type"
          label="Type of due-in"
          placeholder="Starts with…"
          clean={(text) => bareNsn(text).slice(0, 3)}
        />
      </Filters>
      {isAsked ? (
        <PagedTable<Listed>
          label="Dues-in"
          query={query}
          empty={['No dues-in here']}
          columns={[stockNumberColumn, ...dueInColumns]}
        />
      ) : (
        <Empty title="Type a stock number, or the first six characters of a document" />
      )}
    </Card>
  );
}

function atDepot({ depotQuantity, depotPostedOn }: Schemas['AwaitedReceipt']): string {
  if (depotQuantity === null) return 'It sends no history';
  if (depotQuantity <= 0) return 'Not posted';
  return `Posted ${count(depotQuantity)}${depotPostedOn ? ` on ${date(depotPostedOn)}` : ''}`;
}

export function AwaitedReceipts(): ReactNode {
  const url = useUrl();
  const filters = { ric: url.text('ric'), asOf: useAsOf() };
  const query = useApi(
    'get',
    '/v1/reports/awaited-receipts',
    { params: { query: { ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card
      flush
      title="Awaited receipts"
      about="Shipped 45 days ago or more, and not received by the owner."
      actions={
        <Export
          fetch={(format) =>
            api.GET('/v1/reports/awaited-receipts', { params: { query: { ...filters, format } }, parseAs: 'blob' })
          }
        />
      }
    >
      <Filters>
        <ActivityFilter />
        <AsOfFilter />
      </Filters>
      <PagedTable<Schemas['AwaitedReceipt']>
        label="Awaited receipts"
        query={query}
        empty={['No receipt is overdue']}
        columns={[
          stockNumberColumn,
          ...contractColumns,
          {
            header: 'Shipped',
            cell: ({ shipDate, daysSinceShipment, followUpDue }) => (
              <>
                {shipDate && date(shipDate)}
                <small>
                  {plural(daysSinceShipment, 'day')} ago: {followUpDue} follow-up
                </small>
              </>
            ),
          },
          { header: 'Awaited', kind: 'number', cell: ({ awaitedQuantity }) => count(awaitedQuantity) },
          {
            header: 'At the depot',
            cell: (awaited) => (
              <>
                {atDepot(awaited)}
                {awaited.violated && <small>Its receipt is held in violation</small>}
              </>
            ),
          },
        ]}
      />
    </Card>
  );
}
