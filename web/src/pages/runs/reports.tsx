import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useParams } from 'react-router';
import { api, dataOf, type Schemas, useApi } from '../../api/client.ts';
import { useUrl } from '../../lib/url.ts';
import { RUN_REPORTS } from '../../lib/vocabulary.ts';
import { Export, RecordDownloads } from '../../ui/export.tsx';
import { Filter, Filters, NsnFilter } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { recordColumns } from './columns.tsx';
import { RunLines } from './lines.tsx';
import { useRun } from './run.tsx';
import { AccountingAdjustments, ErrorAnalysis } from './totals.tsx';

function ErrorListing(): ReactNode {
  const { id, summary } = useRun();
  const url = useUrl();
  const path = { id, name: 'F-024A' } as const;
  const filters = {
    search: url.text('search'),
    dic: url.text('dic'),
    sort: url.text('sort') === '-nsn' ? '-nsn' : 'nsn',
  } as const;
  const query = useQuery({
    queryKey: ['F-024A', id, filters, url.paging],
    // The route's answer depends on the report's name, which its type cannot say.
    queryFn: async () =>
      (await dataOf(
        api.GET('/v1/runs/{id}/reports/{name}', { params: { path, query: { ...filters, ...url.paging } } }),
      )) as { items: Schemas['Listed'][]; next: string | null },
    placeholderData: keepPreviousData,
  });
  const dics = [...Object.keys(summary.records), 'DZH'].sort();
  return (
    <Card
      flush
      title={`F-024A · ${RUN_REPORTS['F-024A'][0]}`}
      about={RUN_REPORTS['F-024A'][1]}
      actions={
        <Export
          fetch={(format) =>
            api.GET('/v1/runs/{id}/reports/{name}', {
              params: { path, query: { ...filters, format } },
              parseAs: 'blob',
            })
          }
        />
      }
    >
      <Filters>
        <NsnFilter />
        <Filter name="dic" label="DIC" choices={Object.fromEntries(dics.map((dic) => [dic, dic]))} />
      </Filters>
      <PagedTable
        label="Records"
        query={query}
        sortedBy={filters.sort}
        columns={recordColumns.map((column, index) => (index === 0 ? { ...column, sort: 'nsn' } : column))}
        empty={['No records here']}
      />
    </Card>
  );
}

export function RunReportPage(): ReactNode {
  const { id, summary } = useRun();
  const asked = useParams().name;
  const name = summary.reports.find((report) => report === asked);
  if (!name) return <Empty title="This run has no such report" />;
  if (name === 'F-024A') return <ErrorListing />;
  if (name !== 'F-024C' && name !== 'F-024E') return <RunLines key={name} report={name} />;
  return (
    <Card
      flush
      title={`${name} · ${RUN_REPORTS[name][0]}`}
      about={RUN_REPORTS[name][1]}
      actions={
        <Export
          fetch={(format) =>
            api.GET('/v1/runs/{id}/reports/{name}', {
              params: { path: { id, name }, query: { format } },
              parseAs: 'blob',
            })
          }
        />
      }
    >
      {name === 'F-024C' ? (
        <ErrorAnalysis runId={id} report={summary.f024c} />
      ) : (
        summary.f024e && <AccountingAdjustments report={summary.f024e} />
      )}
    </Card>
  );
}

export function RunRecords(): ReactNode {
  const { id, status } = useRun();
  const path = { id };
  const query = useApi(
    'get',
    '/v1/runs/{id}/transactions',
    { params: { path, query: useUrl().paging } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card
      flush
      title="Outbound records"
      about={`The corrective records, then a D8B of quantity 0 for each line that needed none.${status === 'voided' ? ' They went out before the run was voided; their reversals are on the feed.' : ''}`}
      actions={
        <RecordDownloads
          isTest={status !== 'posted'}
          fetch={(format) =>
            api.GET('/v1/runs/{id}/transactions', { params: { path, query: { format } }, parseAs: 'blob' })
          }
        />
      }
    >
      <PagedTable<Schemas['Listed']>
        label="Records"
        query={query}
        columns={recordColumns}
        empty={['This run sends no records']}
      />
    </Card>
  );
}
