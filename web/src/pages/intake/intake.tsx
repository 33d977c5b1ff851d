import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, Outlet } from 'react-router';
import { type Schemas, useApi } from '../../api/client.ts';
import { isWorking, POLL_MS, useMay } from '../../api/session.ts';
import { count, moment } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { BATCH_KINDS, BATCH_STATUSES } from '../../lib/vocabulary.ts';
import { Badge } from '../../ui/codes.tsx';
import { Filter, Filters } from '../../ui/filters.tsx';
import { Card, Page, Tabs } from '../../ui/layout.tsx';
import { Progress } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { Upload } from './upload.tsx';

type Batch = Schemas['Batch'];

export const nameOf = ({ id, name, parentId }: Batch): string =>
  parentId ? `Re-entry for batch ${parentId}` : (name ?? `Batch ${id}`);

export function Intake(): ReactNode {
  const may = useMay();
  return (
    <Page title="Intake" about="Every file that was sent, and every record in it that could not be read.">
      {may('POST /v1/batches/{kind}') && <Upload />}
      <Tabs
        label="Intake"
        tabs={[
          ['Batches', '/intake'],
          ['Rejects', '/intake/rejects'],
          ['Mappings', '/intake/mappings'],
        ]}
      />
      <Outlet />
    </Page>
  );
}

export function Batches(): ReactNode {
  const url = useUrl();
  const filters = { kind: url.oneOf('kind', BATCH_KINDS), status: url.oneOf('status', BATCH_STATUSES) };
  const query = useApi(
    'get',
    '/v1/batches',
    { params: { query: { ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData, refetchInterval: ({ state }) => state.data?.items.some(isWorking) && POLL_MS },
  );
  return (
    <Card flush>
      <Filters>
        <Filter name="kind" label="Kind" choices={BATCH_KINDS} />
        <Filter name="status" label="Status" choices={BATCH_STATUSES} />
      </Filters>
      <PagedTable
        label="Batches"
        query={query}
        empty={['No batches here', 'Each file that is sent becomes a batch.']}
        columns={[
          { header: 'No.', minor: true, kind: 'number', cell: ({ id }) => <span className="muted">{id}</span> },
          {
            header: 'File',
            cell: (batch) => (
              <Link className="strong" to={`/intake/batches/${batch.id}`}>
                {nameOf(batch)}
              </Link>
            ),
          },
          { header: 'Kind', minor: true, cell: ({ kind }) => BATCH_KINDS[kind][0] },
          {
            header: 'Activity',
            minor: true,
            kind: 'wrap',
            cell: ({ contents }) => [...new Set(contents.flatMap(({ ric }) => ric ?? []))].join(', '),
          },
          {
            header: 'Status',
            cell: ({ id, status, progress, error }) => {
              const [label, , tone] = BATCH_STATUSES[status];
              return status === 'loading' ? (
                <Progress share={progress} label={`Loading batch ${id}`} />
              ) : (
                <Badge of={[label, error?.message, tone]} />
              );
            },
          },
          { header: 'Accepted', kind: 'number', cell: ({ accepted }) => count(accepted) },
          {
            header: 'Rejected',
            kind: 'number',
            cell: ({ id, rejected }) =>
              rejected ? (
                <Link className="late" to={`/intake/batches/${id}`}>
                  {count(rejected)} rejected
                </Link>
              ) : (
                <span className="muted">0</span>
              ),
          },
          { header: 'Received', cell: ({ createdAt }) => moment(createdAt) },
        ]}
      />
    </Card>
  );
}
