import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { useApi } from '../../api/client.ts';
import { moment, money } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { APPROVAL_STATUSES } from '../../lib/vocabulary.ts';
import { Badge } from '../../ui/codes.tsx';
import { ActivityFilter, Filter, Filters } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { type Column, PagedTable } from '../../ui/table.tsx';
import { type Approval, pathOf, summaryOf } from './steps.tsx';

export const approvalColumns: Column<Approval>[] = [
  {
    header: 'Change',
    kind: 'prose',
    cell: (approval) => (
      <>
        <Link to={pathOf(approval)}>{summaryOf(approval)}</Link>
        <small>
          {approval.askedBy && `Asked by ${approval.askedBy}, ${moment(approval.askedAt)}. `}
          {approval.note && `${approval.decidedBy}: ${approval.note}`}
        </small>
      </>
    ),
  },
  { header: 'Activity', minor: true, cell: ({ ric }) => ric },
  { header: 'Value', kind: 'number', minor: true, cell: ({ value }) => money(value) },
  {
    header: 'Status',
    cell: ({ status, decidedBy }) => (
      <>
        <Badge of={APPROVAL_STATUSES[status]} />
        {decidedBy && (
          <small>
            {status === 'declined' || status === 'approved' ? 'By' : 'Approved by'} {decidedBy}
          </small>
        )}
      </>
    ),
  },
];

export function Approvals(): ReactNode {
  const url = useUrl();
  const filters = { status: url.oneOf('status', APPROVAL_STATUSES), ric: url.text('ric') };
  const query = useApi(
    'get',
    '/v1/approvals',
    { params: { query: { ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card flush title="Approvals" about="Every change that needed a second person, latest first.">
      <Filters>
        <Filter name="status" label="Status" choices={APPROVAL_STATUSES} />
        <ActivityFilter />
      </Filters>
      <PagedTable
        label="Approvals"
        query={query}
        empty={['No approvals here', 'They are asked for once an admin has turned controls on.']}
        columns={approvalColumns}
      />
    </Card>
  );
}
