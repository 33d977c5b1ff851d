import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { RESPOND_ASYNC, useApi } from '../../api/client.ts';
import { count, date } from '../../lib/format.ts';
import { CONDITIONS } from '../../lib/supply-codes.ts';
import { useUrl } from '../../lib/url.ts';
import { Badge, Condition, Nsn } from '../../ui/codes.tsx';
import { ActivityFilter, Filter, Filters, NsnFilter } from '../../ui/filters.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { PagedTable } from '../../ui/table.tsx';

const CHOICES = Object.fromEntries(Object.entries(CONDITIONS).map(([code, name]) => [code, `${code} · ${name}`]));

export function Balances(): ReactNode {
  const url = useUrl();
  const search = url.text('search');
  const filters = { search, ric: url.text('ric'), condition: url.oneOf('condition', CHOICES) };
  const query = useApi(
    'get',
    '/v1/balances',
    { params: { query: { ...filters, ...url.paging }, header: RESPOND_ASYNC } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Page title="Items" about="The owner's balances, at each activity's latest cutoff.">
      <Card flush>
        <Filters>
          <NsnFilter />
          <ActivityFilter />
          <Filter name="condition" label="Condition" choices={CHOICES} />
        </Filters>
        <PagedTable
          label="Balances"
          query={query}
          empty={[
            'No balances here',
            search && (
              <>
                The catalog or a depot may still know it:{' '}
                <Link to={`/items/${encodeURIComponent(search)}`}>look up {search}</Link>.
              </>
            ),
          ]}
          columns={[
            { header: 'Stock number', cell: ({ nsn }) => <Nsn nsn={nsn} /> },
            { header: 'Activity', cell: ({ ric }) => ric },
            {
              header: 'Condition',
              cell: ({ condition }) => (
                <>
                  <Condition code={condition} /> <span className="muted minor">{CONDITIONS[condition]}</span>
                </>
              ),
            },
            { header: 'Purpose', minor: true, cell: ({ purpose }) => purpose },
            { header: 'Quantity', kind: 'number', cell: ({ quantity, unit }) => `${count(quantity)} ${unit}`.trim() },
            {
              header: 'As of',
              cell: ({ cutoff, underInventory }) => (
                <>
                  {date(cutoff)} {underInventory && <Badge of={['Under inventory', undefined, 'info']} />}
                </>
              ),
            },
          ]}
        />
      </Card>
    </Page>
  );
}
