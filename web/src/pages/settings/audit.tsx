import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, useApi } from '../../api/client.ts';
import { moment, prose } from '../../lib/format.ts';
import { address, useUrl } from '../../lib/url.ts';
import { Export } from '../../ui/export.tsx';
import { DateFilter, Filter, Filters, TypedFilter } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { PagedTable } from '../../ui/table.tsx';

const ACTIONS = {
  run: 'Runs',
  'run.posted': 'Runs posted',
  'run.voided': 'Runs voided',
  lines: 'Lines released',
  approval: 'Approvals',
  correction: 'Corrections',
  pairing: 'Pairings by hand',
  case: 'Cases',
  question: 'Questions to depots',
  watch: 'Watches and their items',
  record: 'Outstanding records',
  inventory: 'Inventories and schedules',
  'follow-up': 'Freezes and cancelled requests',
  batch: 'Batches',
  reject: 'Rejects',
  mapping: 'Mappings',
  activity: 'Activities',
  policy: 'Policy',
  controls: 'Controls',
  retention: 'Retention',
  key: 'Keys',
  webhook: 'Webhooks',
  person: 'Signing in and out',
  database: 'Restores',
};

export function Audit(): ReactNode {
  const url = useUrl();
  const filters = {
    subject: url.text('subject'),
    person: url.text('person'),
    action: url.oneOf('action', ACTIONS),
    from: url.text('from'),
    to: url.text('to'),
  };
  const query = useApi(
    'get',
    '/v1/audit',
    { params: { query: { ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card
      flush
      title="Audit trail"
      about="Who changed what, latest first. The filters' days are in UTC."
      actions={
        <Export
          fetch={(format) => api.GET('/v1/audit', { params: { query: { ...filters, format } }, parseAs: 'blob' })}
        />
      }
    >
      <Filters>
        <TypedFilter name="person" label="Person or key" placeholder="Whole name" />
        <Filter name="action" label="Action" choices={ACTIONS} />
        <DateFilter name="from" label="From" />
        <DateFilter name="to" label="To" />
        <TypedFilter name="subject" label="Subject" placeholder="Such as runs/12" />
      </Filters>
      <PagedTable
        label="Changes"
        query={query}
        empty={['No changes here']}
        columns={[
          {
            header: 'What happened',
            kind: 'wrap',
            cell: ({ sentence, at, keyId }) => (
              <>
                {prose(sentence)}
                <small>
                  {moment(at)}
                  {keyId && ` · with key ${keyId}`}
                </small>
              </>
            ),
          },
          {
            header: 'Subject',
            minor: true,
            cell: ({ subject }) => <Link to={address('', { subject })}>{subject}</Link>,
          },
        ]}
      />
    </Card>
  );
}
