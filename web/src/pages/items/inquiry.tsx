import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, useParams } from 'react-router';
import { type Schemas, useApi } from '../../api/client.ts';
import { count, date, linePath, money, nsn as showNsn, words } from '../../lib/format.ts';
import { address, useUrl } from '../../lib/url.ts';
import { Condition, Dic, Nsn } from '../../ui/codes.tsx';
import { ActivityFilter, DateFilter, Filters } from '../../ui/filters.tsx';
import { Card, Facts, Page, PendingPage } from '../../ui/layout.tsx';
import { Notice } from '../../ui/notices.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable, Table } from '../../ui/table.tsx';
import { ItemDuesIn } from '../reports/dues-in.tsx';
import { outcomeColumn, quantityColumns } from '../runs/columns.tsx';

type Found = Schemas['Inquiry'];

function Holdings({
  title,
  rows,
}: {
  title: string;
  rows: (Found['depotBalances'][number] & { unit?: string })[];
}): ReactNode {
  return (
    <Card flush title={title}>
      {rows.length === 0 ? (
        <Empty title="None" />
      ) : (
        <Table
          label={title}
          rows={rows}
          columns={[
            { header: 'Activity', cell: ({ ric }) => ric },
            { header: 'Cutoff', cell: ({ cutoff }) => date(cutoff) },
            { header: 'Cond.', cell: ({ condition }) => <Condition code={condition} /> },
            { header: 'Purpose', cell: ({ purpose }) => purpose },
            {
              header: 'Quantity',
              kind: 'number',
              cell: ({ quantity, unit = '' }) =>
                quantity === null ? 'Unreadable' : `${count(quantity)} ${unit}`.trim(),
            },
          ]}
        />
      )}
    </Card>
  );
}

function History({ nsn }: { nsn: string }): ReactNode {
  const url = useUrl();
  const filters = { ric: url.text('ric'), from: url.text('from'), to: url.text('to') };
  const query = useApi(
    'get',
    '/v1/items/{nsn}/history',
    { params: { path: { nsn }, query: { ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card flush title="Transactions" about="Both sides', latest first.">
      <Filters>
        <ActivityFilter />
        <DateFilter name="from" label="From" />
        <DateFilter name="to" label="To" />
      </Filters>
      <PagedTable
        label="Transactions"
        query={query}
        empty={['No transactions here']}
        columns={[
          { header: 'Date', cell: (posted) => date(posted.date) },
          { header: 'Posted by', cell: ({ side }) => words(side) },
          { header: 'Activity', cell: ({ ric }) => ric },
          { header: 'DIC', cell: ({ dic }) => <Dic dic={dic} /> },
          { header: 'Document', kind: 'record', cell: ({ documentNumber, suffix }) => `${documentNumber} ${suffix}` },
          {
            header: 'Cond.',
            cell: ({ condition, newCondition }) => (
              <>
                <Condition code={condition} />
                {newCondition.trim() && (
                  <>
                    {' '}
                    to <Condition code={newCondition} />
                  </>
                )}
              </>
            ),
          },
          {
            header: 'Quantity',
            kind: 'number',
            cell: ({ quantity }) => (quantity < 0 ? `reverses ${count(-quantity)}` : count(quantity)),
          },
        ]}
      />
    </Card>
  );
}

export function Inquiry(): ReactNode {
  const { nsn = '' } = useParams();
  const query = useApi('get', '/v1/items/{nsn}', { params: { path: { nsn } } });
  const trail: [string, string][] = [['Items', '/items']];
  if (!query.data) return <PendingPage title={showNsn(nsn)} trail={trail} query={query} />;
  const { item, balances, depotBalances, reconciliations } = query.data;
  return (
    <Page
      title={item?.name || showNsn(nsn)}
      trail={trail}
      about={`Stock number ${showNsn(query.data.nsn)}`}
      actions={<Link to={address('/inventories', { nsn: query.data.nsn })}>Its inventories</Link>}
    >
      {item ? (
        <Card>
          <Facts
            facts={{
              'Unit of issue': item.unitOfIssue,
              'Standard price': money(item.standardPrice),
              'Acquisition cost': money(item.acquisitionCost),
              'Security code': item.securityCode,
              'Shelf-life code': item.shelfLifeCode,
              'Inventory category': item.inventoryCategory,
              'Key code': item.keyCode,
              'Replaced by': item.replacedBy && <Nsn nsn={item.replacedBy} />,
              Manager: item.managerRic,
              Backorders: item.backordered ? 'Yes' : 'No',
            }}
          />
        </Card>
      ) : (
        <Notice tone="warn">This stock number is not in the catalog.</Notice>
      )}
      <div className="halves">
        <Holdings title="The owner's balances" rows={balances} />
        <Holdings title="The depots' balances" rows={depotBalances} />
      </div>
      <Card flush title="Posted reconciliations">
        {reconciliations.length === 0 ? (
          <Empty title="None yet" />
        ) : (
          <div className="capped">
            <Table<Found['reconciliations'][number]>
              label="Reconciliations"
              rows={reconciliations}
              columns={[
                {
                  header: 'Cutoff',
                  order: ({ cutoff }) => cutoff,
                  cell: (line) => <Link to={linePath(line.runId, line)}>{date(line.cutoff)}</Link>,
                },
                { header: 'Activity', order: ({ ric }) => ric, cell: ({ ric }) => ric },
                { header: 'Cond.', cell: ({ condition }) => <Condition code={condition} /> },
                ...quantityColumns,
                outcomeColumn,
              ]}
            />
          </div>
        )}
      </Card>
      <ItemDuesIn nsn={query.data.nsn} />
      <History nsn={nsn} />
    </Page>
  );
}
