import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { isCounted } from '../../../../src/inventory/model.ts';
import type { Schemas } from '../../api/client.ts';
import { date, money, nsn } from '../../lib/format.ts';
import { INVENTORY_SOURCES, inventoryTypeOf } from '../../lib/inventory-codes.ts';
import { CONDITIONS } from '../../lib/supply-codes.ts';
import { Code, Condition, Dic, RecordCode } from '../../ui/codes.tsx';
import type { Column } from '../../ui/table.tsx';
import { useInventoryPath } from './as-of.tsx';

export type Inventory = Schemas['Inventory'];

/** The conditions that an inventory can cover, to choose from. */
export const COUNTED_CONDITIONS: Record<string, string> = Object.fromEntries(
  Object.entries(CONDITIONS).flatMap(([code, name]) => (isCounted(code) ? [[code, `${code} · ${name}`]] : [])),
);

export function ItemLink({ id, name, nsn: stockNumber }: Pick<Inventory, 'id' | 'name' | 'nsn'>): ReactNode {
  return (
    <>
      <Link className="strong" to={useInventoryPath()(id)}>
        {name || nsn(stockNumber)}
      </Link>
      <small>
        {name && `${nsn(stockNumber)} · `}Inventory {id}
      </small>
    </>
  );
}

/** Who asked for it, and by which record. */
export function Origin({ of: { source, runId, dic, code } }: { of: Inventory }): ReactNode {
  return (
    <>
      {runId ? <Link to={`/runs/${runId}`}>Run {runId}</Link> : INVENTORY_SOURCES[source]}, by <Dic dic={dic} />
      {code.trim() && (
        <>
          {' '}
          code <RecordCode {...{ dic, code }} />
        </>
      )}
    </>
  );
}

/** The columns that every list of inventories starts with. */
export const inventoryColumns: Column<Inventory>[] = [
  { header: 'Item', cell: (found) => <ItemLink id={found.id} name={found.name} nsn={found.nsn} /> },
  { header: 'Activity', minor: true, cell: ({ ric }) => ric },
  {
    header: 'Type',
    minor: true,
    cell: ({ type, condition }) => (
      <>
        <Code of={inventoryTypeOf(type)} />
        {condition && (
          <small>
            <Condition code={condition} named />
          </small>
        )}
      </>
    ),
  },
  { header: 'Cutoff', minor: true, cell: ({ cutoff }) => date(cutoff) },
];

export const valueColumn: Column<Inventory> = {
  header: 'Value at cost',
  kind: 'number',
  cell: ({ value }) => (Number(value) ? money(value) : ''),
};
