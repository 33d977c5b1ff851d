import { keepPreviousData } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, type Schemas, useApi } from '../../api/client.ts';
import { useMay, useMe } from '../../api/session.ts';
import { count, date, nsn } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { Export } from '../../ui/export.tsx';
import { ActivityFilter, DateFilter, Filters } from '../../ui/filters.tsx';
import { Card } from '../../ui/layout.tsx';
import { Notice } from '../../ui/notices.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { AsOfFilter, useAsOf, useInventoryPath } from './as-of.tsx';

const MOST = 1000;
const BLANK = <span className="blank" />;

/** The count is blind: nothing that this page asks of the service has a balance in it. */
function Sheet({ rows }: { rows: Schemas['CountSheetRow'][] }): ReactNode {
  return (
    <div className="count-sheet">
      <Table
        label="Count sheet"
        rows={rows}
        columns={[
          {
            header: 'Item',
            cell: (row) => (
              <>
                <strong>{nsn(row.nsn)}</strong>
                <small>{row.name}</small>
              </>
            ),
          },
          { header: 'Inventory', minor: true, cell: ({ inventoryId }) => inventoryId },
          { header: 'Activity', minor: true, cell: ({ ric }) => ric },
          { header: 'Count as of', cell: ({ cutoff }) => date(cutoff) },
          { header: 'Unit', cell: ({ unit }) => unit ?? BLANK },
          { header: 'Condition', cell: ({ condition }) => condition ?? BLANK },
          { header: 'Count', cell: () => BLANK },
          { header: 'Found in other conditions', minor: true, cell: () => BLANK },
        ]}
      />
      <div className="signatures">
        {['Counted by', 'Checked by', 'Date'].map((label) => (
          <span key={label}>
            {BLANK}
            {label}
          </span>
        ))}
      </div>
    </div>
  );
}

export function CountSheet(): ReactNode {
  const url = useUrl();
  const may = useMay();
  const pathOf = useInventoryPath();
  const own = useMe().ric;
  const inventoryId = url.integer('inventoryId');
  const filters = { ric: own ?? url.text('ric'), cutoff: url.text('cutoff'), inventoryId, asOf: useAsOf() };
  const query = useApi(
    'get',
    '/v1/reports/count-sheet',
    { params: { query: { ...filters, limit: MOST } } },
    { placeholderData: keepPreviousData },
  );
  const scope = inventoryId ? `inventory ${inventoryId}` : filters.ric;
  return (
    <>
      {query.data?.next && (
        <Notice tone="warn">
          This sheet has only the first {count(MOST)} inventories. Choose a cutoff, or export it to get them all.
        </Notice>
      )}
      <Card
        flush
        title={scope ? `Count sheet for ${scope}` : 'Count sheet'}
        about="Write 0 where nothing is found. Note stock in any other condition, except H and K."
        actions={
          <>
            {inventoryId && may('GET /v1/inventories/{id}') && (
              <Link className="button" to={pathOf(inventoryId)}>
                Back to the inventory
              </Link>
            )}
            <Export
              fetch={(format) =>
                api.GET('/v1/reports/count-sheet', { params: { query: { ...filters, format } }, parseAs: 'blob' })
              }
            />
          </>
        }
      >
        {!inventoryId && (
          <Filters>
            {may('GET /v1/activities') && <ActivityFilter />}
            <DateFilter name="cutoff" label="Cutoff" />
            <AsOfFilter />
          </Filters>
        )}
        <Loaded query={query}>
          {({ items }) => (items.length === 0 ? <Empty title="Nothing waits to be counted" /> : <Sheet rows={items} />)}
        </Loaded>
      </Card>
      <p className="muted off-paper">
        To send the counts back, export the sheet as CSV or Excel, fill in its Count column, and drop it on{' '}
        <Link to="/intake">Intake</Link>.
      </p>
    </>
  );
}
