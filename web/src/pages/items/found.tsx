import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { type Schemas, useApi } from '../../api/client.ts';
import { count, date, linePath, money } from '../../lib/format.ts';
import { address, useUrl } from '../../lib/url.ts';
import { Condition, Dic, Nsn } from '../../ui/codes.tsx';
import { DateFilter, Filters, TypedFilter } from '../../ui/filters.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { Notice } from '../../ui/notices.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';

type Found = Schemas['Found'];

const HELD_IN: Record<Exclude<Found['documents'][number]['heldIn'], 'sent'>, string> = {
  'owner-history': "The owner's history",
  'depot-history': "The depot's history",
  violations: "The owner's violations",
};

function whereFound({ runId, heldIn, ...line }: Found['documents'][number]): ReactNode {
  if (runId) return <Link to={linePath(runId, line)}>Sent for run {runId}</Link>;
  if (heldIn !== 'sent') return HELD_IN[heldIn];
  return <Link to={address('/inventories', { ric: line.ric, nsn: line.nsn })}>Sent for an inventory</Link>;
}

function Results({ found: { items, documents, from, more }, text }: { found: Found; text: string }): ReactNode {
  const searched = from ? `History was searched from ${date(from)} on.` : undefined;
  return (
    <>
      {more && <Notice tone="info">There are more than these. Type more of it to narrow them down.</Notice>}
      {items.length + documents.length === 0 && (
        <Card flush>
          <Empty title="No name or document number matches">
            {searched ?? 'A document number needs at least its first six characters.'}{' '}
            {from && <Link to={`/items?${new URLSearchParams({ search: text })}`}>Look for it as a stock number</Link>}
          </Empty>
        </Card>
      )}
      {documents.length > 0 && (
        <Card flush title="Documents" about={searched}>
          <Table
            label="Documents found"
            rows={documents}
            columns={[
              { header: 'Document', cell: ({ documentNumber }) => <span className="mono">{documentNumber}</span> },
              { header: 'Stock number', cell: ({ nsn }) => <Nsn nsn={nsn} /> },
              { header: 'Date', cell: (record) => date(record.date) },
              { header: 'DIC', cell: ({ dic }) => <Dic dic={dic} /> },
              { header: 'Cond.', minor: true, cell: ({ condition }) => <Condition code={condition} /> },
              { header: 'Quantity', kind: 'number', cell: ({ quantity }) => count(quantity) },
              { header: 'Activity', cell: ({ ric }) => ric },
              { header: 'Found in', cell: whereFound },
            ]}
          />
        </Card>
      )}
      {items.length > 0 && (
        <Card flush title="Items">
          <Table
            label="Items found"
            rows={items}
            columns={[
              { header: 'Stock number', cell: ({ nsn }) => <Nsn nsn={nsn} /> },
              { header: 'Name', cell: ({ name }) => name },
              { header: 'Unit', minor: true, cell: ({ unitOfIssue }) => unitOfIssue },
              {
                header: 'Standard price',
                kind: 'number',
                minor: true,
                cell: ({ standardPrice }) => money(standardPrice),
              },
            ]}
          />
        </Card>
      )}
    </>
  );
}

export function FoundPage(): ReactNode {
  const url = useUrl();
  const q = url.text('q') ?? '';
  const query = useApi(
    'get',
    '/v1/search',
    { params: { query: { q, from: url.text('from') } } },
    { enabled: q !== '', placeholderData: keepPreviousData, refetchOnWindowFocus: false },
  );
  return (
    <Page title="Search" about="Items by name, and records by document number.">
      <Card flush>
        <Filters>
          <TypedFilter name="q" label="Name or document" />
          <DateFilter name="from" label="History from" />
        </Filters>
      </Card>
      {q && <Loaded query={query}>{(found) => <Results found={found} text={q} />}</Loaded>}
    </Page>
  );
}
