import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, Outlet } from 'react-router';
import { useApi } from '../../api/client.ts';
import { useMay } from '../../api/session.ts';
import { moment, words } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { Filters, TypedFilter } from '../../ui/filters.tsx';
import { Card, Page, Tabs } from '../../ui/layout.tsx';
import { PagedTable } from '../../ui/table.tsx';

export function Settings(): ReactNode {
  const may = useMay();
  return (
    <Page title="Settings">
      <Tabs
        label="Settings"
        tabs={[
          ['Activities', '/settings'],
          ['Policy', '/settings/policy'],
          may('GET /v1/keys') && ['Keys', '/settings/keys'],
          may('GET /v1/audit') && ['Audit trail', '/settings/audit'],
        ]}
      />
      <Outlet />
    </Page>
  );
}

function detailOf(detail: Record<string, unknown>): string {
  return Object.entries(detail)
    .filter(([, value]) => value !== null)
    .map(([name, value]) => `${name}: ${typeof value === 'string' ? value : JSON.stringify(value)}`)
    .join(' · ');
}

export function Audit(): ReactNode {
  const url = useUrl();
  const query = useApi(
    'get',
    '/v1/audit',
    { params: { query: { subject: url.text('subject'), ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card flush title="Audit trail" about="Who changed what, latest first.">
      <Filters>
        <TypedFilter name="subject" label="Subject" placeholder="Such as runs/12" />
      </Filters>
      <PagedTable
        label="Changes"
        query={query}
        empty={['No changes here']}
        columns={[
          { header: 'When', cell: ({ at }) => moment(at) },
          { header: 'Who', cell: ({ actor }) => actor },
          { header: 'What', cell: ({ action }) => words(action).replace('re entered', 're-entered') },
          {
            header: 'Subject',
            cell: ({ subject }) => <Link to={`?${new URLSearchParams({ subject })}`}>{subject}</Link>,
          },
          { header: 'Detail', kind: 'wrap', cell: ({ detail }) => <small>{detailOf(detail)}</small> },
        ]}
      />
    </Card>
  );
}
