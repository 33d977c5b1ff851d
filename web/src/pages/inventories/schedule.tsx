import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, everyPage, type Schemas, useApi } from '../../api/client.ts';
import { useMay } from '../../api/session.ts';
import { count, date, percent } from '../../lib/format.ts';
import { INVENTORY_STATUSES, SCHEDULE_GROUNDS } from '../../lib/inventory-codes.ts';
import { useUrl } from '../../lib/url.ts';
import { Badge, Code } from '../../ui/codes.tsx';
import { Export } from '../../ui/export.tsx';
import { ActivityFilter, Filters } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { type Column, PagedTable, Table } from '../../ui/table.tsx';
import { QuarterFilter } from '../reports/quarters.tsx';
import { AsOfFilter, useAsOf } from './as-of.tsx';
import { ItemLink } from './columns.tsx';
import { MakeSchedule } from './make-schedule.tsx';

type Done = Schemas['Accomplishment'];

const NO_SCHEDULE = 'No schedule for this quarter';

function useFilters(): { quarter?: string; ric?: string; asOf?: string } {
  const url = useUrl();
  return { quarter: url.text('quarter'), ric: url.text('ric'), asOf: useAsOf() };
}

function ScheduleFilters(): ReactNode {
  return (
    <Filters>
      <QuarterFilter ahead />
      <ActivityFilter />
      <AsOfFilter />
    </Filters>
  );
}

const groundColumn: Column<Pick<Done, 'ground'>> = {
  header: 'Ground',
  cell: ({ ground }) => <Code of={SCHEDULE_GROUNDS[ground]} />,
};

const tally = (header: string, name: 'scheduled' | 'done' | 'doneLate' | 'waiting' | 'ended'): Column<Done> => ({
  header,
  kind: 'number',
  cell: (row) => count(row[name]),
});

export function Accomplishments({ action }: { action?: ReactNode }): ReactNode {
  const filters = useFilters();
  const query = useQuery({
    queryKey: ['F-336', filters],
    queryFn: () =>
      everyPage((paging) => api.GET('/v1/reports/F-336', { params: { query: { ...filters, ...paging } } })),
  });
  return (
    <Card
      flush
      title="F-336 · Scheduled inventories done"
      about="An inventory is done if it was counted within its quarter."
      actions={
        <>
          {action}
          <Export
            fetch={(format) =>
              api.GET('/v1/reports/F-336', { params: { query: { ...filters, format } }, parseAs: 'blob' })
            }
          />
        </>
      }
    >
      <ScheduleFilters />
      <Loaded query={query}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title={NO_SCHEDULE} />
          ) : (
            <Table<Done>
              label="Done against the schedule"
              rows={items}
              columns={[
                { header: 'Activity', cell: ({ ric }) => ric },
                groundColumn,
                tally('Scheduled', 'scheduled'),
                tally('Done', 'done'),
                { header: 'Share done', kind: 'number', cell: (row) => percent(row.percent) },
                tally('Done late', 'doneLate'),
                tally('Waiting', 'waiting'),
                tally('Cancelled or lapsed', 'ended'),
              ]}
            />
          )
        }
      </Loaded>
    </Card>
  );
}

/** With `below`, it stands under F-336 and follows that one's filters. */
export function ScheduledItems({ below }: { below?: boolean }): ReactNode {
  const filters = useFilters();
  const query = useApi(
    'get',
    '/v1/reports/F-335',
    { params: { query: { ...filters, ...useUrl().paging } } },
    { placeholderData: keepPreviousData },
  );
  if (below && query.data?.items.length === 0) return null;
  return (
    <Card
      flush
      title="F-335 · Scheduled inventory requests"
      about="In the order in which to count them."
      actions={
        <Export
          fetch={(format) =>
            api.GET('/v1/reports/F-335', { params: { query: { ...filters, format } }, parseAs: 'blob' })
          }
        />
      }
    >
      {!below && <ScheduleFilters />}
      <PagedTable<Schemas['ScheduledItem']>
        label="Scheduled items"
        query={query}
        empty={[NO_SCHEDULE]}
        columns={[
          { header: 'Activity', minor: true, cell: ({ ric }) => ric },
          { header: 'Place', kind: 'number', minor: true, cell: ({ place }) => count(place) },
          { header: 'Item', cell: ({ inventoryId, name, nsn }) => <ItemLink id={inventoryId} {...{ name, nsn }} /> },
          { ...groundColumn, minor: true },
          { header: 'Priority', kind: 'number', minor: true, cell: ({ priority }) => priority.toFixed(1) },
          {
            header: 'Last counted',
            minor: true,
            cell: ({ lastCounted }) => (lastCounted ? date(lastCounted) : 'Not known'),
          },
          { header: 'Cutoff', minor: true, cell: ({ cutoff }) => date(cutoff) },
          {
            header: 'Status',
            cell: ({ status, done }) => (
              <>
                <Badge of={INVENTORY_STATUSES[status]} />
                {done && <small>Done in the quarter</small>}
              </>
            ),
          },
        ]}
      />
    </Card>
  );
}

export function Schedule(): ReactNode {
  return (
    <>
      <Accomplishments action={useMay()('POST /v1/inventory-schedules') && <MakeSchedule />} />
      <ScheduledItems below />
    </>
  );
}
