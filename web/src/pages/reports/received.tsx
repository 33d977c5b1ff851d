import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, RESPOND_ASYNC, type Schemas, useApi } from '../../api/client.ts';
import { count, date } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { BATCH_KINDS, REJECT_STATUSES } from '../../lib/vocabulary.ts';
import { Nsn } from '../../ui/codes.tsx';
import { Export } from '../../ui/export.tsx';
import { ActivityFilter, DateFilter, Filter, Filters, NsnFilter } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { type Column, PagedTable } from '../../ui/table.tsx';

const keepRows = { placeholderData: keepPreviousData };
const batchColumn: Column<{ batchId: number }> = {
  header: 'Batch',
  cell: ({ batchId }) => <Link to={`/intake/batches/${batchId}`}>Batch {batchId}</Link>,
};
const receivedColumns = (dateName: string): Column<Schemas['ReceivedRecord']>[] => [
  { header: 'Stock number', cell: ({ nsn }) => <Nsn nsn={nsn} /> },
  { header: 'Activity', cell: ({ ric }) => ric },
  { header: dateName, cell: (record) => date(record.date) },
  { header: 'Record', kind: 'record', cell: ({ image }) => image.trimEnd() },
  batchColumn,
];
const NO_DZH: [string, string] = [
  'No DZH here',
  'With no cutoff chosen, only cutoffs that are not yet posted are shown.',
];

export function RejectListing(): ReactNode {
  const url = useUrl();
  const { open: _default, ...statuses } = REJECT_STATUSES;
  const filters = { ric: url.text('ric'), kind: url.oneOf('kind', BATCH_KINDS), status: url.oneOf('status', statuses) };
  const query = useApi('get', '/v1/reports/F-122', { params: { query: { ...filters, ...url.paging } } }, keepRows);
  return (
    <Card
      flush
      title="F-122 · Controlled violation listing"
      about={
        <>
          Records that could not be read. They are mended under <Link to="/intake/rejects">Intake</Link>.
        </>
      }
      actions={
        <Export
          fetch={(format) =>
            api.GET('/v1/reports/F-122', { params: { query: { ...filters, format } }, parseAs: 'blob' })
          }
        />
      }
    >
      <Filters>
        <Filter name="status" label="Status" blank="Open" choices={statuses} />
        <ActivityFilter />
        <Filter name="kind" label="Kind" choices={BATCH_KINDS} />
      </Filters>
      <PagedTable<Schemas['Reject']>
        label="Rejects"
        query={query}
        empty={['No rejects here']}
        columns={[
          batchColumn,
          { header: 'Line', kind: 'number', cell: ({ line }) => count(line) },
          { header: 'Stock number', cell: ({ nsn }) => nsn && <Nsn nsn={nsn} /> },
          {
            header: 'Reason and record',
            kind: 'wrap',
            cell: ({ message, record }) => (
              <>
                {message}
                <small className="record">{record}</small>
              </>
            ),
          },
        ]}
      />
    </Card>
  );
}

export function DzhCounts(): ReactNode {
  const url = useUrl();
  const filters = { ric: url.text('ric'), cutoff: url.text('cutoff') };
  const query = useApi('get', '/v1/reports/F-203A', { params: { query: { ...filters, ...url.paging } } }, keepRows);
  return (
    <Card
      flush
      title="F-203A · DZH summary"
      about="How many of each depot's balance records (DZH) have arrived."
      actions={
        <Export
          fetch={(format) =>
            api.GET('/v1/reports/F-203A', { params: { query: { ...filters, format } }, parseAs: 'blob' })
          }
        />
      }
    >
      <Filters>
        <ActivityFilter />
        <DateFilter name="cutoff" label="Cutoff" />
      </Filters>
      <PagedTable
        label="DZH by cutoff"
        query={query}
        empty={NO_DZH}
        columns={[
          { header: 'Activity', cell: ({ ric }) => ric },
          { header: 'Cutoff', cell: ({ cutoff }) => date(cutoff) },
          { header: 'Received', kind: 'number', cell: ({ received }) => count(received) },
          {
            header: 'Announced',
            kind: 'number',
            cell: ({ announced }) => (announced === null ? 'Not said' : count(announced)),
          },
          { header: 'Stock numbers', kind: 'number', cell: ({ stockNumbers }) => count(stockNumbers) },
          {
            header: 'Shortfall',
            kind: 'wrap',
            cell: ({ shortfalls }) => shortfalls.map(({ message }) => message).join(' ') || 'None',
          },
        ]}
      />
    </Card>
  );
}

export function DzhDetail(): ReactNode {
  const url = useUrl();
  const filters = { ric: url.text('ric'), cutoff: url.text('cutoff'), search: url.text('search') };
  const params = { query: { ...filters, ...url.paging }, header: RESPOND_ASYNC };
  const query = useApi('get', '/v1/reports/F-203B', { params }, keepRows);
  return (
    <Card
      flush
      title="F-203B · DZH detail"
      about="The depots' balance records (DZH), as they arrived."
      actions={
        <Export
          fetch={(format) =>
            api.GET('/v1/reports/F-203B', { params: { query: { ...filters, format } }, parseAs: 'blob' })
          }
        />
      }
    >
      <Filters>
        <NsnFilter />
        <ActivityFilter />
        <DateFilter name="cutoff" label="Cutoff" />
      </Filters>
      <PagedTable label="DZH" query={query} empty={NO_DZH} columns={receivedColumns('Cutoff')} />
    </Card>
  );
}

export function HistoryTransmittals(): ReactNode {
  const url = useUrl();
  const filters = { ric: url.text('ric'), received: url.text('received'), search: url.text('search') };
  const params = { query: { ...filters, ...url.paging }, header: RESPOND_ASYNC };
  const query = useApi('get', '/v1/reports/F-467', { params }, keepRows);
  return (
    <Card
      flush
      title="F-467 · Transaction history transmittals"
      about="The depots' history records (DZK) received on one day: the latest, unless you choose another."
      actions={
        <Export
          fetch={(format) =>
            api.GET('/v1/reports/F-467', { params: { query: { ...filters, format } }, parseAs: 'blob' })
          }
        />
      }
    >
      <Filters>
        <NsnFilter />
        <ActivityFilter />
        <DateFilter name="received" label="Received on" />
      </Filters>
      <PagedTable label="DZK" query={query} empty={['No DZK here']} columns={receivedColumns('Posted')} />
    </Card>
  );
}
