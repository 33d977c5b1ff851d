import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useParams } from 'react-router';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { useAction } from '../../api/session.ts';
import { moment, plural } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { DELIVERY_STATUSES } from '../../lib/vocabulary.ts';
import { Badge } from '../../ui/codes.tsx';
import { Button } from '../../ui/fields.tsx';
import { Filter, Filters } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { Failure } from '../../ui/notices.tsx';
import { PagedTable } from '../../ui/table.tsx';

const REFRESH_MS = 2000;

export function Deliveries(): ReactNode {
  const url = useUrl();
  const path = { id: Number(useParams().id) };
  const webhook = useApi('get', '/v1/webhooks/{id}', { params: { path } }).data;
  const query = useApi(
    'get',
    '/v1/webhooks/{id}/deliveries',
    { params: { path, query: { status: url.oneOf('status', DELIVERY_STATUSES), ...url.paging } } },
    { placeholderData: keepPreviousData, refetchInterval: ({ state }) => (state.data ? REFRESH_MS : false) },
  );
  const ping = useAction(() => api.POST('/v1/webhooks/{id}/ping', { params: { path } }), 'A test is on its way');
  const retry = useAction(
    () => api.POST('/v1/webhooks/{id}/retry', { params: { path } }),
    'They are being tried again',
  );
  return (
    <Card
      flush
      title={`Deliveries of webhook ${path.id}`}
      about={
        webhook && (
          <span className="written">
            To {webhook.url}
            {webhook.paused && ', which is paused'}. Latest first.
          </span>
        )
      }
      actions={
        <>
          <Button busy={retry.isPending} onClick={() => retry.mutate()}>
            Try again now
          </Button>
          <Button busy={ping.isPending} onClick={() => ping.mutate()}>
            Send a test
          </Button>
        </>
      }
    >
      <Failure error={ping.error ?? retry.error} />
      <Filters>
        <Filter name="status" label="Status" choices={DELIVERY_STATUSES} />
      </Filters>
      <PagedTable<Schemas['Delivery']>
        label="Deliveries"
        query={query}
        empty={['No deliveries here']}
        columns={[
          {
            header: 'Event',
            kind: 'prose',
            cell: ({ type, createdAt, messageId, body }) => (
              <details>
                <summary>
                  <strong>{type}</strong> · {moment(createdAt)}
                </summary>
                <small className="mono written">{messageId}</small>
                <p className="mono written">{body}</p>
              </details>
            ),
          },
          {
            header: 'Status',
            kind: 'prose',
            cell: ({ status, attempts, error, nextAttemptAt }) => (
              <>
                <Badge of={DELIVERY_STATUSES[status]} /> {attempts > 1 && plural(attempts, 'attempt')}
                {error && (
                  <small>
                    {error}
                    {nextAttemptAt && ` · Next: ${moment(nextAttemptAt)}`}
                  </small>
                )}
              </>
            ),
          },
        ]}
      />
    </Card>
  );
}
