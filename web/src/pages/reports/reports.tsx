import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, Outlet } from 'react-router';
import { api, everyPage } from '../../api/client.ts';
import { useMe } from '../../api/session.ts';
import { count, date, money, percent, signedMoney } from '../../lib/format.ts';
import { address, useUrl } from '../../lib/url.ts';
import { CAUSES } from '../../lib/vocabulary.ts';
import { Code, Dic, Explained, Goal } from '../../ui/codes.tsx';
import { Export } from '../../ui/export.tsx';
import { ActivityFilter, DateFilter, Filter, Filters } from '../../ui/filters.tsx';
import { Card, Page, Tabs } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { WHY_CAUSES_ARE_MORE } from './cause-bars.tsx';

export function Reports(): ReactNode {
  return (
    <Page
      title="Reports"
      about={
        <>
          The F-024 reports are on the page of <Link to="/runs">each run</Link>.
        </>
      }
    >
      <Tabs
        label="Reports"
        tabs={[
          ['Effectiveness (ICE)', '/reports'],
          ['Causes', '/reports/causes'],
          ['Error classes', '/reports/error-classes'],
          ['F-122 Rejects', '/reports/F-122'],
          ['F-203A DZH summary', '/reports/F-203A'],
          ['F-203B DZH detail', '/reports/F-203B'],
          ['F-467 Histories', '/reports/F-467'],
        ]}
      />
      <Outlet />
    </Page>
  );
}

const QUARTERS_OFFERED = 24;

function quartersUpTo(today: string): string[] {
  const now = Number(today.slice(0, 4)) * 4 + Math.floor((Number(today.slice(5, 7)) - 1) / 3);
  return Array.from(
    { length: QUARTERS_OFFERED },
    (_, back) => `${Math.floor((now - back) / 4)}-Q${((now - back) % 4) + 1}`,
  );
}

export function QuarterFilter(): ReactNode {
  const [current, ...earlier] = quartersUpTo(useMe().today);
  const offered = [...earlier, useUrl().text('quarter') ?? []].flat();
  return (
    <Filter
      name="quarter"
      label="Quarter"
      blank={current}
      choices={Object.fromEntries(offered.map((name) => [name, name]))}
    />
  );
}

export function Effectiveness(): ReactNode {
  const quarter = useUrl().text('quarter');
  const query = useQuery({
    queryKey: ['ICE', quarter],
    queryFn: () => everyPage((paging) => api.GET('/v1/reports/ICE', { params: { query: { quarter, ...paging } } })),
  });
  return (
    <Card
      flush
      title="Inventory Control Effectiveness"
      about="A calendar quarter's accuracy, adjustments and corrections, by activity. Dollars are at acquisition cost."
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
