import { keepPreviousData } from '@tanstack/react-query';
import { type ReactNode, useEffect } from 'react';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { POLL_MS } from '../../api/session.ts';
import { count, date, plural, wholeNsn } from '../../lib/format.ts';
import { holdOf, INVENTORY_SOURCES, INVENTORY_STATUSES } from '../../lib/inventory-codes.ts';
import { address, useUrl } from '../../lib/url.ts';
import { Badge } from '../../ui/codes.tsx';
import { Export } from '../../ui/export.tsx';
import { ActivityFilter, DateFilter, Filter, Filters, TypedFilter } from '../../ui/filters.tsx';
import { Card, Stat } from '../../ui/layout.tsx';
import { Notice } from '../../ui/notices.tsx';
import { Loaded } from '../../ui/states.tsx';
import { PagedTable } from '../../ui/table.tsx';
import { AsOfFilter, useAsOf } from './as-of.tsx';
import { type Inventory, inventoryColumns, Origin, valueColumn } from './columns.tsx';

const STATUS_CHOICES = { active: 'Under way', ...INVENTORY_STATUSES };

function courseOf({ status, lines, warnings, lapsesAfter, closedOn, cancelledOn }: Inventory): string | null {
  if (status === 'held')
    return [...new Set(lines.flatMap(({ reasons }) => reasons.map((each) => holdOf(each)[0])))].join(', ');
  if (status === 'counted') return warnings.length > 0 ? plural(warnings.length, 'warning') : 'Ready to post';
  if (status === 'open' || status === 'lapsed') return lapsesAfter && `Last day ${date(lapsesAfter)}`;
  const endedOn = cancelledOn ?? closedOn;
  return endedOn && date(endedOn);
}

function Totals({ counts }: Pick<Schemas['InventoryTotals'], 'counts'>): ReactNode {
  const { cursor: _cursor, ...filters } = Object.fromEntries(useUrl().params);
  const details = {
    open: 'With the depots',
    held: 'To mend or release',
    counted: 'To post',
    posted: counts.closed ? `And ${count(counts.closed)} closed outside qlr` : 'Sent to the owner',
    lapsed: counts.cancelled ? `And ${count(counts.cancelled)} cancelled` : 'Not counted in time',
  };
  return (Object.keys(details) as (keyof typeof details)[]).map((status) => (
    <Stat
      key={status}
      label={INVENTORY_STATUSES[status][0]}
      value={count(counts[status] ?? 0)}
      to={address('/inventories', { ...filters, status })}
    >
      {details[status]}
    </Stat>
  ));
}

export function InventoryList(): ReactNode {
  const url = useUrl();
  const scope = {
    ric: url.text('ric'),
    nsn: url.text('nsn'),
    source: url.oneOf('source', INVENTORY_SOURCES),
    cutoff: url.text('cutoff'),
    asOf: useAsOf(),
  };
  const filters = { ...scope, status: url.oneOf('status', STATUS_CHOICES), latestFirst: true };
  const totals = useApi(
    'get',
    '/v1/inventories/totals',
    { params: { query: scope } },
    { placeholderData: keepPreviousData, refetchInterval: ({ state }) => Boolean(state.data?.reviewing) && POLL_MS },
  );
  const query = useApi(
    'get',
    '/v1/inventories',
    { params: { query: { ...filters, ...url.paging } } },
    { placeholderData: keepPreviousData },
  );
  const reviewing = totals.data?.reviewing;
  const { refetch } = query;
  // The rows are read again as the worker finishes.
  useEffect(() => (reviewing ? () => void refetch() : undefined), [reviewing, refetch]);
  return (
    <>
      {reviewing && <Notice tone="info">A large batch is still being worked in, so these figures may change.</Notice>}
      <section className="card stats" aria-label="Inventories by status">
        <Loaded query={totals}>{({ counts }) => <Totals counts={counts} />}</Loaded>
      </section>
      <Card
        flush
        title="Inventories"
        about="Latest first. Open one to enter its counts, or to post it."
        actions={
          <Export
            fetch={(format) =>
              api.GET('/v1/inventories', { params: { query: { ...filters, format } }, parseAs: 'blob' })
            }
          />
        }
      >
        <Filters>
          <Filter name="status" label="Status" choices={STATUS_CHOICES} />
          <ActivityFilter />
          <TypedFilter name="nsn" label="Stock number" placeholder="In full" clean={wholeNsn} />
          <Filter name="source" label="Requested by" choices={INVENTORY_SOURCES} />
          <DateFilter name="cutoff" label="Cutoff" />
          <AsOfFilter />
        </Filters>
        <PagedTable<Inventory>
          label="Inventories"
          query={query}
          empty={['No inventories here', "They are requested by a monitor, a run, the quarter's schedule or a depot."]}
          columns={[
            ...inventoryColumns,
            {
              header: 'Requested',
              minor: true,
              cell: (found) => (
                <>
                  {date(found.openedOn)}
                  <small>
                    <Origin of={found} />
                  </small>
                </>
              ),
            },
            { ...valueColumn, minor: true },
            {
              header: 'Status',
              kind: 'prose',
              cell: (found) => (
                <>
                  <Badge of={INVENTORY_STATUSES[found.status]} />
                  <small>{courseOf(found)}</small>
                </>
              ),
            },
          ]}
        />
      </Card>
    </>
  );
}
