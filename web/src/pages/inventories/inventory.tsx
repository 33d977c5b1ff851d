import { keepPreviousData } from '@tanstack/react-query';
import { Fragment, type ReactNode } from 'react';
import { Link, useLocation, useParams } from 'react-router';
import { isUnderWay } from '../../../../src/inventory/model.ts';
import { type Schemas, useApi } from '../../api/client.ts';
import { useActivities, useMay } from '../../api/session.ts';
import { date, inventoryPath, nsn } from '../../lib/format.ts';
import { INVENTORY_STATUSES, inventoryTypeOf } from '../../lib/inventory-codes.ts';
import { address, useUrl } from '../../lib/url.ts';
import { Badge, Code, Condition, Nsn } from '../../ui/codes.tsx';
import { Filters } from '../../ui/filters.tsx';
import { Card, Facts, Page, PendingPage } from '../../ui/layout.tsx';
import { Table } from '../../ui/table.tsx';
import { Warnings } from '../../ui/warnings.tsx';
import { OpenRequests } from '../approval/steps.tsx';
import { QueueSteps } from '../line/queue-steps.tsx';
import { recordColumns } from '../runs/columns.tsx';
import { useSelfCounting } from './activity.tsx';
import { AsOfFilter, useAsOf, useInventoryPath } from './as-of.tsx';
import { InventoryCases } from './cases.tsx';
import { CancelInventory, Extend, Recount } from './changes.tsx';
import { Origin } from './columns.tsx';
import { Holds, Lines, Workings } from './lines.tsx';
import { PostInventory } from './posting.tsx';
import { Standing } from './standing.tsx';

interface Props {
  inventory: Schemas['InventoryDetail'];
}

/** The inventory that the address names, as of the day that it gives. */
export function useInventory() {
  const id = Number(useParams().id);
  const params = { path: { id }, query: { asOf: useAsOf() } };
  // The page stays while another day is typed, but never shows one inventory under another's address.
  const query = useApi('get', '/v1/inventories/{id}', { params }, { placeholderData: keepPreviousData });
  return { ...query, data: query.data?.id === id ? query.data : undefined };
}

function Particulars({ inventory }: Props): ReactNode {
  const pathOf = useInventoryPath();
  const { ric, condition, openedOn, lapsesAfter, countedOn, batchIds, recountOf, requestReason, status } = inventory;
  return (
    <Card>
      <Facts
        facts={{
          'Stock number': <Nsn nsn={inventory.nsn} />,
          Condition: condition ? <Condition code={condition} /> : 'All but H and K',
          Type: <Code of={inventoryTypeOf(inventory.type)} />,
          Requested: `${date(openedOn)}, by ${inventory.requestedBy}`,
          Source: <Origin of={inventory} />,
          'Last day for counts': lapsesAfter && date(lapsesAfter),
          Counted: countedOn && date(countedOn),
          'Counts came in':
            batchIds.length > 0 &&
            batchIds.map((id, at) => (
              <Fragment key={id}>
                {at > 0 && ', '}
                <Link to={`/intake/batches/${id}`}>Batch {id}</Link>
              </Fragment>
            )),
          Lot: inventory.inventoryLot,
          'Recount of': recountOf && <Link to={pathOf(recountOf)}>Inventory {recountOf}</Link>,
          Freeze: inventory.freezeId && (
            <Link to={address('/inventories/freezes', { ric, status: 'open' })}>In force</Link>
          ),
          Reason: requestReason && <span className="written">{requestReason}</span>,
        }}
      />
      {(isUnderWay(status) || status === 'lapsed') && (
        <Filters>
          <AsOfFilter />
        </Filters>
      )}
    </Card>
  );
}

function NextSteps({ inventory }: Props): ReactNode {
  const mayPost = useMay()('POST /v1/inventories/{id}/post');
  const asOf = useAsOf();
  const { id, status, condition } = inventory;
  const isOpen = status === 'open';
  return (
    <>
      {isOpen && (
        <Link className="button" to={address('/inventories/count-sheet', { inventoryId: `${id}`, asOf })}>
          Count sheet
        </Link>
      )}
      {(isOpen || condition === null) && mayPost && (
        <Link className={isOpen ? 'button primary' : 'button'} to={address(`${inventoryPath(id)}/counts`, { asOf })}>
          {isOpen ? 'Enter counts' : 'Count another condition'}
        </Link>
      )}
      {status === 'counted' && mayPost && <PostInventory inventory={inventory} />}
    </>
  );
}

function Changes({ inventory }: Props): ReactNode {
  const may = useMay();
  const { status, lapsesAfter, nextId } = inventory;
  return (
    <>
      {status === 'open' && lapsesAfter && may('POST /v1/inventories/{id}/extend') && (
        <Extend inventory={inventory} lastDay={lapsesAfter} />
      )}
      {nextId === null && may('POST /v1/inventories/{id}/recount') && <Recount inventory={inventory} />}
      {isUnderWay(status) && may('POST /v1/inventories/{id}/cancel') && <CancelInventory inventory={inventory} />}
    </>
  );
}

export function InventoryPage(): ReactNode {
  const url = useUrl();
  const may = useMay();
  const { pathname } = useLocation();
  const query = useInventory();
  const activities = useActivities();
  const selfCounting = useSelfCounting();
  const asOf = useAsOf();
  const queue = url.params.get('queue');
  const top: [string, string] =
    queue === null ? ['Inventories', address('/inventories', { asOf })] : ['Research', `/research?${queue}`];
  const inventory = query.data;
  if (!inventory || !selfCounting)
    return <PendingPage title="Inventory" trail={[top]} query={inventory ? activities : query} />;
  const { id, ric, status, cutoff, records, caseIds } = inventory;
  const byItself = selfCounting.includes(ric);
  const underWay = isUnderWay(status);
  return (
    <Page
      key={id}
      title={inventory.name || nsn(inventory.nsn)}
      trail={[top, [ric, address('/inventories', { ric, asOf })]]}
      badges={<Badge of={INVENTORY_STATUSES[status]} />}
      about={`Inventory ${id} of ${nsn(inventory.nsn)} at ${ric} · Cutoff ${date(cutoff)}${underWay && asOf ? ` · As of ${date(asOf)}` : ''}`}
      actions={
        <>
          <Changes inventory={inventory} />
          {queue !== null && <QueueSteps queue={queue} path={pathname} caseId={url.integer('case')} />}
        </>
      }
    >
      <Standing {...{ inventory, byItself }}>{underWay && !byItself && <NextSteps inventory={inventory} />}</Standing>
      <OpenRequests ric={ric} nsn={inventory.nsn} isOwn={({ inventoryId }) => inventoryId === id} />
      <Warnings warnings={inventory.warnings} title={status === 'posted' ? 'It was posted with warnings' : undefined} />
      {!(byItself && inventory.lines.length === 0) && <Lines inventory={inventory} />}
      <div className="halves inventory-details">
        <div className="stack">{caseIds.length > 0 && <InventoryCases inventoryId={id} />}</div>
        <div className="stack">
          <Holds inventory={inventory} mayRelease={underWay && may('POST /v1/inventories/{id}/release')} />
          <Workings inventory={inventory} />
        </div>
      </div>
      {records.length > 0 && (
        <Card flush title="Records sent to the owner">
          <Table<Schemas['Outbound']>
            label="Records sent"
            rows={records}
            columns={recordColumns.filter(({ header }) => header !== 'Stock number')}
          />
        </Card>
      )}
      <Particulars inventory={inventory} />
    </Page>
  );
}
