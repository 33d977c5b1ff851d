import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, everyPage } from '../../api/client.ts';
import { count, money } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { Export } from '../../ui/export.tsx';
import { ActivityFilter, Filters } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { QuarterFilter } from './quarters.tsx';

export function ErrorClasses(): ReactNode {
  const url = useUrl();
  const filters = { quarter: url.text('quarter'), ric: url.text('ric') };
  const query = useQuery({
    queryKey: ['error-classes', filters],
    queryFn: () =>
      everyPage((paging) => api.GET('/v1/reports/error-classes', { params: { query: { ...filters, ...paging } } })),
  });
  return (
    <Card
      flush
      title="Finished cases by error class"
      about="Cases count in the quarter in which they were closed or resolved. The classes are policy, and the default list is assumed."
      actions={
        <Export
          fetch={(format) =>
            api.GET('/v1/reports/error-classes', { params: { query: { ...filters, format } }, parseAs: 'blob' })
          }
        />
      }
    >
      <Filters>
        <QuarterFilter />
        <ActivityFilter />
      </Filters>
      <Loaded query={query}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="No case was finished in this quarter" />
          ) : (
            <Table
              label="Error classes"
              rows={items}
              columns={[
                { header: 'Activity', order: ({ ric }) => ric, cell: ({ ric }) => ric },
                { header: 'Class', kind: 'prose', order: ({ name }) => name, cell: ({ name }) => name },
                {
                  header: 'Closed',
                  minor: true,
                  kind: 'number',
                  order: ({ closed }) => closed,
                  cell: ({ closed }) => count(closed),
                },
                {
                  header: 'Resolved',
                  minor: true,
                  kind: 'number',
                  order: ({ resolved }) => resolved,
                  cell: ({ resolved }) => count(resolved),
                },
                {
                  header: 'Finished late',
                  minor: true,
                  kind: 'number',
                  order: ({ late }) => late,
                  cell: ({ late }) => count(late),
                },
                {
                  header: 'As posted',
                  minor: true,
                  kind: 'number',
                  order: ({ value }) => Number(value),
                  cell: ({ value }) => money(value),
                },
                {
                  header: 'Left standing',
                  kind: 'number',
                  order: ({ remainingValue }) => Number(remainingValue),
                  cell: ({ remainingValue }) => money(remainingValue),
                },
              ]}
            />
          )
        }
      </Loaded>
    </Card>
  );
}
