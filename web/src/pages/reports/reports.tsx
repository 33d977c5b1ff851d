import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, everyPage } from '../../api/client.ts';
import { count, date, money, percent, signedMoney } from '../../lib/format.ts';
import { address, useUrl } from '../../lib/url.ts';
import { CAUSES } from '../../lib/vocabulary.ts';
import { Code, Dic, Explained, Goal } from '../../ui/codes.tsx';
import { Export } from '../../ui/export.tsx';
import { ActivityFilter, DateFilter, Filter, Filters } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { WHY_CAUSES_ARE_MORE } from './cause-bars.tsx';
import { countAccuracyColumns } from './inventories.tsx';
import { QuarterFilter } from './quarters.tsx';

export function Effectiveness(): ReactNode {
  const quarter = useUrl().text('quarter');
  const query = useQuery({
    queryKey: ['ICE', quarter],
    queryFn: () => everyPage((paging) => api.GET('/v1/reports/ICE', { params: { query: { quarter, ...paging } } })),
  });
  const counted = query.data?.items.flatMap(({ ric, inventory }) =>
    inventory.inventories > 0 ? { ric, ...inventory } : [],
  );
  return (
    <>
      <Card
        flush
        title="Inventory Control Effectiveness"
        about="A calendar quarter's reconciliation accuracy, adjustments and corrections, by activity. Dollars are at acquisition cost."
        actions={
          <Export
            fetch={(format) => api.GET('/v1/reports/ICE', { params: { query: { quarter, format } }, parseAs: 'blob' })}
          />
        }
      >
        <Filters>
          <QuarterFilter />
        </Filters>
        <Loaded query={query}>
          {({ items }) =>
            items.length === 0 ? (
              <Empty title="No activities yet" />
            ) : (
              <Table
                label="Effectiveness by activity"
                rows={items}
                columns={[
                  {
                    header: 'Activity',
                    order: ({ ric }) => ric,
                    cell: ({ ric, name }) => (
                      <>
                        <strong>{ric}</strong>
                        <small>{name}</small>
                      </>
                    ),
                  },
                  { header: 'Runs', kind: 'number', cell: ({ runs }) => runs },
                  {
                    header: 'Location',
                    kind: 'number',
                    order: ({ location }) => location.percent ?? -1,
                    cell: ({ location, goalPercent }) => (
                      <>
                        {percent(location.percent)}
                        <small>
                          <Goal percent={location.percent} goal={goalPercent} />
                        </small>
                      </>
                    ),
                  },
                  ...(['Line', 'Unit', 'Value'] as const).map((header) => {
                    const measure = header.toLowerCase() as Lowercase<typeof header>;
                    type Row = (typeof items)[number];
                    return {
                      header,
                      kind: 'number' as const,
                      order: (row: Row) => row[measure]?.percent ?? -1,
                      cell: (row: Row) => percent(row[measure]?.percent),
                    };
                  }),
                  {
                    header: 'Gross',
                    kind: 'number',
                    order: ({ adjustments }) => Number(adjustments.gross),
                    cell: ({ adjustments }) => (
                      <>
                        {money(adjustments.gross)}
                        <small>net {signedMoney(adjustments.net)}</small>
                      </>
                    ),
                  },
                  {
                    header: 'Corrections',
                    kind: 'number',
                    order: ({ corrections }) => corrections.count,
                    cell: ({ corrections }) => count(corrections.count),
                  },
                  {
                    header: 'Gains reversed',
                    kind: 'number',
                    cell: ({ corrections }) => (
                      <>
                        {money(corrections.gainsReversed)}
                        <small>added {money(corrections.furtherGains)}</small>
                      </>
                    ),
                  },
                  {
                    header: 'Losses reversed',
                    kind: 'number',
                    cell: ({ corrections }) => (
                      <>
                        {money(corrections.lossesReversed)}
                        <small>added {money(corrections.furtherLosses)}</small>
                      </>
                    ),
                  },
                ]}
              />
            )
          }
        </Loaded>
      </Card>
      {counted && (
        <Card
          flush
          title="Physical inventories"
          about="The same quarter's counts. They are no part of the figures above."
        >
          {counted.length === 0 ? (
            <Empty title="No inventory was finished in this quarter" />
          ) : (
            <Table<(typeof counted)[number]>
              label="Inventory accuracy by activity"
              rows={counted}
              columns={[{ header: 'Activity', cell: ({ ric }) => <strong>{ric}</strong> }, ...countAccuracyColumns]}
            />
          )}
        </Card>
      )}
    </>
  );
}

const SPLITS = {
  ric: 'Cause and activity',
  dic: 'Cause and DIC',
  cutoff: 'Cause and cutoff',
  'ric,dic': 'Cause, activity and DIC',
};

export function Causes(): ReactNode {
  const url = useUrl();
  const filters = {
    ric: url.text('ric'),
    from: url.text('from'),
    to: url.text('to'),
    by: url.oneOf('by', SPLITS) ?? 'cause',
  };
  const query = useQuery({
    queryKey: ['causes', filters],
    queryFn: () => everyPage((paging) => api.GET('/v1/causes', { params: { query: { ...filters, ...paging } } })),
  });
  return (
    <Card
      flush
      title="Causes of posted adjustments"
      about={`${WHY_CAUSES_ARE_MORE} A repeat is a stock number that had the same cause in an earlier cycle.`}
      actions={
        <Export
          fetch={(format) => api.GET('/v1/causes', { params: { query: { ...filters, format } }, parseAs: 'blob' })}
        />
      }
    >
      <Filters>
        <Filter name="by" label="Group by" blank="Cause" choices={SPLITS} />
        <ActivityFilter />
        <DateFilter name="from" label="From cutoff" />
        <DateFilter name="to" label="To cutoff" />
      </Filters>
      <Loaded query={query}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="No posted adjustments in this range" />
          ) : (
            <Table
              label="Causes"
              rows={items}
              columns={[
                {
                  header: 'Cause',
                  order: ({ cause }) => CAUSES[cause][0],
                  cell: ({ cause }) => <Code of={CAUSES[cause]} />,
                },
                filters.by.includes('ric') && {
                  header: 'Activity',
                  order: ({ ric }) => ric ?? '',
                  cell: ({ ric }) => ric,
                },
                filters.by.includes('dic') && {
                  header: 'DIC',
                  order: ({ dic }) => dic ?? '',
                  cell: ({ dic }) => dic && <Dic dic={dic} />,
                },
                filters.by === 'cutoff' && {
                  header: 'Cutoff',
                  order: ({ cutoff }) => cutoff ?? '',
                  cell: ({ cutoff }) => cutoff && date(cutoff),
                },
                {
                  header: 'Findings',
                  kind: 'number',
                  order: ({ findings }) => findings,
                  cell: ({ findings }) => count(findings),
                },
                { header: 'Units', kind: 'number', order: ({ units }) => units, cell: ({ units }) => count(units) },
                {
                  header: 'Value',
                  kind: 'number',
                  order: ({ value }) => Number(value),
                  cell: ({ value, cause, ric, cutoff, dic }) => {
                    const within = { ric: ric ?? filters.ric, from: cutoff ?? filters.from, to: cutoff ?? filters.to };
                    return dic === null ? (
                      <Link to={address('/lines', { figure: 'differences', cause, ...within })}>{money(value)}</Link>
                    ) : (
                      money(value)
                    );
                  },
                },
                {
                  header: 'Repeats',
                  kind: 'number',
                  order: ({ repeats }) => repeats,
                  cell: ({ repeats, repeatStockNumbers }) => (
                    <Explained text={repeatStockNumbers.join(', ')}>{count(repeats)}</Explained>
                  ),
                },
              ]}
            />
          )
        }
      </Loaded>
    </Card>
  );
}
