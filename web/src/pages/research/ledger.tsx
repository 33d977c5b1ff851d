import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, useApi } from '../../api/client.ts';
import { date, linePath } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { CAUSES } from '../../lib/vocabulary.ts';
import { Code, Condition, Nsn, Signed } from '../../ui/codes.tsx';
import { Export } from '../../ui/export.tsx';
import { ActivityFilter, Filters } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { PagedTable } from '../../ui/table.tsx';

export function Ledger(): ReactNode {
  const url = useUrl();
  const query = useApi(
    'get',
    '/v1/corrections',
    { params: { query: { ric: url.text('ric'), ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card
      flush
      title="Ledger of corrections"
      about="Latest first. Nothing is erased: a correction is undone by a counter-entry."
      actions={
        <Export
          fetch={(format) =>
            api.GET('/v1/corrections', { params: { query: { ric: url.text('ric'), format } }, parseAs: 'blob' })
          }
        />
      }
    >
      <Filters>
        <ActivityFilter />
      </Filters>
      <PagedTable
        label="Corrections"
        query={query}
        empty={['No corrections yet', "A researcher makes them from a line's findings."]}
        columns={[
          { header: 'No.', kind: 'number', cell: ({ id }) => id },
          { header: 'Date', cell: (entry) => date(entry.date) },
          { header: 'Stock number', cell: (entry) => <Nsn nsn={entry.nsn} to={linePath(entry.runId, entry)} /> },
          { header: 'Cond.', cell: ({ condition }) => <Condition code={condition} /> },
          { header: 'Activity', cell: ({ ric }) => ric },
          {
            header: 'Cause',
            cell: ({ cause, undoes }) => (undoes ? `Undoes no. ${undoes}` : <Code of={CAUSES[cause]} />),
          },
          { header: 'Taken out', kind: 'number', cell: ({ quantity }) => <Signed value={quantity} /> },
          { header: 'By', cell: ({ createdBy }) => createdBy },
          { header: 'Note', kind: 'wrap', cell: ({ note }) => note },
        ]}
      />
    </Card>
  );
}
