import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { isUnmended } from '../../../../src/watch/statuses.ts';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { count, date, money } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { CAUSES, WATCH_ITEM_STATUSES } from '../../lib/vocabulary.ts';
import { Badge, Code, Condition, Dic, Nsn, Signed } from '../../ui/codes.tsx';
import { Export } from '../../ui/export.tsx';
import { Filter, Filters } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { PagedTable } from '../../ui/table.tsx';

type Item = Schemas['WatchItem'];

const { 'missing-at-owner': atOwner, 'missing-at-depot': atDepot, violated, 'late-posting': late } = CAUSES;
const WATCHED_CAUSES = { 'missing-at-owner': atOwner, 'missing-at-depot': atDepot, violated, 'late-posting': late };

export function ItemBadges({ item: { status, caution, waiting, answered } }: { item: Item }): ReactNode {
  return (
    <>
      <Badge of={WATCH_ITEM_STATUSES[status]} />{' '}
      {isUnmended({ status }) && caution && <Badge of={['In doubt', caution.message, 'bad']} />}{' '}
      {isUnmended({ status }) && (waiting || answered) && (
        <Badge of={waiting ? ['Waits on depot', undefined, 'info'] : ['Answered', undefined, 'good']} />
      )}
    </>
  );
}

export function WatchItems(): ReactNode {
  const url = useUrl();
  const { open: _byDefault, ...others } = WATCH_ITEM_STATUSES;
  const filters = {
    ric: url.text('ric'),
    status: url.text('status') === 'all' ? undefined : (url.oneOf('status', others) ?? ('open' as const)),
    cause: url.oneOf('cause', WATCHED_CAUSES),
    sort: url.text('sort') === '-value' ? ('-value' as const) : ('age' as const),
  };
  const query = useApi(
    'get',
    '/v1/watch-items',
    { params: { query: { ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  return (
    <Card
      flush
      title="Items"
      about="Each closes by itself when its twin arrives. Values are at acquisition cost."
      actions={
        <Export
          fetch={(format) => api.GET('/v1/watch-items', { params: { query: { ...filters, format } }, parseAs: 'blob' })}
        />
      }
    >
      <Filters>
        <Filter name="status" label="Status" blank="Open" choices={{ ...others, all: 'All' }} />
        <Filter name="cause" label="Likely cause" choices={WATCHED_CAUSES} />
        <Filter name="sort" label="Order" blank="Oldest first" choices={{ '-value': 'Most valuable first' }} />
      </Filters>
      <PagedTable<Item>
        label="Watch items"
        query={query}
        empty={
          filters.status === 'open' && !filters.cause
            ? ['No item is open', 'Every old transaction has its twin, or has been dealt with.']
            : ['No item matches these filters']
        }
        columns={[
          {
            header: 'Stock number',
            cell: ({ id, nsn, ric, condition, name }) => (
              <>
                <Nsn nsn={nsn} to={`/watch/items/${id}`} />
                <small>
                  {ric} · <Condition code={condition} named />
                  <span className="minor"> · {name}</span>
                </small>
              </>
            ),
          },
          {
            header: 'Transaction',
            minor: true,
            cell: ({ dic, effect, documentNumber }) => (
              <>
                <Dic dic={dic} /> <Signed value={effect} />
                <small className="mono">{documentNumber}</small>
              </>
            ),
          },
          { header: 'Likely cause', minor: true, cell: ({ cause }) => <Code of={CAUSES[cause]} /> },
          {
            header: 'Days old',
            kind: 'number',
            cell: (item) => (
              <>
                {count(item.ageDays)}
                <small className="minor">{date(item.date)}</small>
              </>
            ),
          },
          { header: 'Value', kind: 'number', cell: ({ value }) => money(value) },
          { header: 'Status', minor: true, cell: (item) => <ItemBadges item={item} /> },
        ]}
      />
    </Card>
  );
}
