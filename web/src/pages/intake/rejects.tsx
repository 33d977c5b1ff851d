import { keepPreviousData, useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { api, dataOf, type Schemas } from '../../api/client.ts';
import { useMay } from '../../api/session.ts';
import { useUrl } from '../../lib/url.ts';
import { BATCH_KINDS, REJECT_STATUSES } from '../../lib/vocabulary.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, TextArea } from '../../ui/fields.tsx';
import { ActivityFilter, Filter, Filters } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Pager } from '../../ui/table.tsx';
import { RejectItem } from './reject.tsx';

const { open: _default, ...OTHER_STATUSES } = REJECT_STATUSES;
const STATUSES = { ...OTHER_STATUSES, all: 'All' };

/** One batch's rejects, or those of every loaded batch. */
export function Rejects({ batch }: { batch?: Schemas['Batch'] }): ReactNode {
  const url = useUrl();
  const may = useMay();
  const asked = url.oneOf('status', STATUSES) ?? 'open';
  const common = { status: asked === 'all' ? undefined : asked, ...url.paging } as const;
  const filters = { ...common, ric: url.text('ric'), kind: url.oneOf('kind', BATCH_KINDS) };
  const query = useQuery({
    queryKey: ['rejects', batch?.id, filters],
    queryFn: () =>
      batch
        ? dataOf(api.GET('/v1/batches/{id}/rejects', { params: { path: { id: batch.id }, query: common } }))
        : dataOf(api.GET('/v1/rejects', { params: { query: filters } })),
    placeholderData: keepPreviousData,
  });
  const workable = !batch || batch.status === 'loaded';
  return (
    <Card
      flush
      title="Rejects"
      about="While a reject is open, a difference on its stock number is not adjusted."
      actions={
        batch &&
        workable &&
        query.data?.items.some(({ status }) => status === 'open') &&
        may('POST /v1/batches/{id}/rejects/dismiss') && (
          <ActionDialog
            title="Dismiss every open reject of this batch?"
            about="Runs will go ahead without these records."
            trigger={<Button>Dismiss all</Button>}
            verb="Dismiss all"
            danger
            done="Rejects dismissed"
            act={(values) =>
              api.POST('/v1/batches/{id}/rejects/dismiss', {
                params: { path: { id: batch.id } },
                body: { reason: values.text('reason') ?? '' },
              })
            }
          >
            <TextArea label="Reason" name="reason" required maxLength={2000} />
          </ActionDialog>
        )
      }
    >
      <Filters>
        <Filter name="status" label="Status" blank="Open" choices={STATUSES} />
        {!batch && <Filter name="kind" label="Kind" choices={BATCH_KINDS} />}
        {!batch && may('GET /v1/activities') && <ActivityFilter />}
      </Filters>
      <Loaded query={query}>
        {({ items, next }) =>
          items.length === 0 && !common.cursor ? (
            <Empty title={asked === 'open' ? 'No open rejects' : 'No rejects here'} />
          ) : (
            <>
              <ul className="rejects">
                {items.map((reject) => (
                  <RejectItem key={reject.id} {...{ reject, workable }} />
                ))}
              </ul>
              <Pager shown={items.length} next={next} />
            </>
          )
        }
      </Loaded>
    </Card>
  );
}
