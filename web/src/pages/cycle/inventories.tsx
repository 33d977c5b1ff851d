import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { useMay } from '../../api/session.ts';
import { date, nsn as showNsn } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { FOLLOW_UP_STATUSES } from '../../lib/vocabulary.ts';
import { Badge, Dic, Nsn, RecordCode } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, TextArea } from '../../ui/fields.tsx';
import { ActivityFilter, Filter, Filters } from '../../ui/filters.tsx';
import { Card, Page } from '../../ui/layout.tsx';
import { PagedTable } from '../../ui/table.tsx';

type FollowUp = Schemas['FollowUp'];
const KINDS = { inventory: 'Inventory requests', freeze: 'Freezes' };

function Cancel({ of: { id, kind, nsn, ric } }: { of: FollowUp }): ReactNode {
  const verb = kind === 'freeze' ? 'Lift freeze' : 'Cancel request';
  return (
    <ActionDialog
      title={`${verb} on ${showNsn(nsn)}?`}
      about={
        kind === 'freeze'
          ? `The balance at ${ric} can be issued again.`
          : `A DJA with management code N goes to ${ric}.`
      }
      trigger={<Button>{verb}</Button>}
      verb={verb}
      done={kind === 'freeze' ? 'Freeze lifted' : 'Request cancelled'}
      act={(values) =>
        api.POST('/v1/follow-ups/{id}/cancel', {
          params: { path: { id } },
          body: { reason: values.text('reason') ?? '' },
        })
      }
    >
      <TextArea label="Reason" name="reason" required maxLength={2000} />
    </ActionDialog>
  );
}

function courseOf({ closedOn, closedByDocument, cancelledOn, cancelReason, lapsesAfter, status }: FollowUp): string {
  if (cancelledOn) return `${date(cancelledOn)}: ${cancelReason}`;
  if (closedOn) return `${date(closedOn)}${closedByDocument ? `, by ${closedByDocument}` : ''}`;
  return lapsesAfter ? `${status === 'lapsed' ? 'No count by' : 'Lapses after'} ${date(lapsesAfter)}` : '';
}

export function Inventories(): ReactNode {
  const url = useUrl();
  const may = useMay();
  const filters = {
    ric: url.text('ric'),
    kind: url.oneOf('kind', KINDS),
    status: url.oneOf('status', FOLLOW_UP_STATUSES),
  };
  const query = useApi(
    'get',
    '/v1/follow-ups',
    { params: { query: { ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Page
      title="Inventory requests and freezes"
      about="Raised by runs at activities that are not accountable, and closed when the count is posted."
    >
      <Card flush>
        <Filters>
          <ActivityFilter />
          <Filter name="kind" label="Kind" choices={KINDS} />
          <Filter name="status" label="Status" choices={FOLLOW_UP_STATUSES} />
        </Filters>
        <PagedTable
          label="Requests and freezes"
          query={query}
          empty={['No requests or freezes here']}
          columns={[
            { header: 'Stock number', cell: ({ nsn }) => <Nsn nsn={nsn} /> },
            {
              header: 'Activity',
              cell: ({ ric, runId }) => (
                <>
                  {ric} · <Link to={`/runs/${runId}`}>Run {runId}</Link>
                </>
              ),
            },
            {
              header: 'Kind',
              cell: ({ dic, code }) =>
                dic ? (
                  <>
                    <Dic dic={dic} /> request, code <RecordCode dic={dic} code={code} />
                  </>
                ) : (
                  `Freeze, code ${code}`
                ),
            },
            { header: 'Opened', cell: ({ openedOn }) => date(openedOn) },
            { header: 'Count as of', cell: ({ inventoryCutoff }) => inventoryCutoff && date(inventoryCutoff) },
            {
              header: 'Status',
              kind: 'wrap',
              cell: (found) => (
                <>
                  <Badge of={FOLLOW_UP_STATUSES[found.status]} /> <span className="muted">{courseOf(found)}</span>
                </>
              ),
            },
            may('POST /v1/follow-ups/{id}/cancel') && {
              header: 'Action',
              kind: 'action',
              cell: (found) => found.status === 'open' && <Cancel of={found} />,
            },
          ]}
        />
      </Card>
    </Page>
  );
}
