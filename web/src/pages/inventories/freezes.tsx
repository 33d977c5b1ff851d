import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { useMay } from '../../api/session.ts';
import { date, nsn as showNsn } from '../../lib/format.ts';
import { address, useUrl } from '../../lib/url.ts';
import { FREEZE_STATUSES } from '../../lib/vocabulary.ts';
import { Badge, Nsn } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, TextArea } from '../../ui/fields.tsx';
import { ActivityFilter, Filter, Filters } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { AsOfFilter, DayInput, useAsOf } from './as-of.tsx';

type Freeze = Schemas['FollowUp'];
const { lapsed: _never, ...STATUSES } = FREEZE_STATUSES;

function Lift({ of: { id, nsn, ric } }: { of: Freeze }): ReactNode {
  return (
    <ActionDialog
      title={`Lift freeze on ${showNsn(nsn)}?`}
      about={`The balance at ${ric} can be issued again.`}
      trigger={<Button>Lift freeze</Button>}
      verb="Lift freeze"
      done="Freeze lifted"
      act={(values) =>
        api.POST('/v1/follow-ups/{id}/cancel', {
          params: { path: { id } },
          body: { reason: values.text('reason') ?? '', date: values.text('date') },
        })
      }
    >
      <div className="pair-of-fields">
        <DayInput label="Lifted on" />
      </div>
      <TextArea label="Reason" name="reason" required maxLength={2000} />
    </ActionDialog>
  );
}

function courseOf({ closedOn, closedByDocument, cancelledOn, cancelReason }: Freeze): string {
  if (cancelledOn) return `${date(cancelledOn)}: ${cancelReason}`;
  return closedOn ? `${date(closedOn)}${closedByDocument ? `, by ${closedByDocument}` : ''}` : '';
}

export function Freezes(): ReactNode {
  const url = useUrl();
  const may = useMay();
  const asOf = useAsOf();
  const filters = { ric: url.text('ric'), status: url.oneOf('status', STATUSES), asOf };
  const query = useApi(
    'get',
    '/v1/follow-ups',
    { params: { query: { kind: 'freeze', ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card
      flush
      title="Freezes"
      about="A run freezes a balance that is in doubt. Its inventory's adjustment lifts the freeze."
    >
      <Filters>
        <Filter name="status" label="Status" choices={STATUSES} />
        <ActivityFilter />
        <AsOfFilter />
      </Filters>
      <PagedTable<Freeze>
        label="Freezes"
        query={query}
        empty={['No freezes here']}
        columns={[
          {
            header: 'Stock number',
            cell: ({ nsn, ric }) => <Nsn nsn={nsn} to={address('/inventories', { ric, nsn, asOf })} />,
          },
          {
            header: 'Activity',
            cell: ({ ric, runId }) => (
              <>
                {ric} · <Link to={`/runs/${runId}`}>Run {runId}</Link>
              </>
            ),
          },
          { header: 'Code', minor: true, cell: ({ code }) => code },
          { header: 'Frozen', minor: true, cell: ({ openedOn }) => date(openedOn) },
          {
            header: 'Status',
            kind: 'prose',
            cell: (found) => (
              <>
                <Badge of={FREEZE_STATUSES[found.status]} /> <span className="muted">{courseOf(found)}</span>
              </>
            ),
          },
          may('POST /v1/follow-ups/{id}/cancel') && {
            header: 'Action',
            kind: 'action',
            cell: (found) => found.status === 'open' && <Lift of={found} />,
          },
        ]}
      />
    </Card>
  );
}
