import type { ReactNode } from 'react';
import { isUnderWay } from '../../../../src/inventory/model.ts';
import { api, dataOf } from '../../api/client.ts';
import { date } from '../../lib/format.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Input, TextArea, type Values } from '../../ui/fields.tsx';
import { DayInput } from './as-of.tsx';
import type { Inventory } from './columns.tsx';
import { RequestDates, useShowRequested } from './request.tsx';

// What a monitor can do to an inventory, short of posting it.

interface Props {
  inventory: Inventory;
}

const paramsOf = ({ id }: Inventory): { path: { id: number } } => ({ path: { id } });
const reasonIn = (values: Values): string => values.text('reason') ?? '';
const REASON = <TextArea label="Reason" name="reason" required maxLength={2000} />;

export function ReleaseCount({ inventory, line }: Props & { line: Inventory['lines'][number] }): ReactNode {
  const { condition, countedQuantity } = line;
  return (
    <ActionDialog
      title={`Release the count in condition ${condition}?`}
      about="You vouch for this quantity, and it is compared with the cutoff balance. Nothing is posted yet."
      trigger={<Button aria-label={`Release count in condition ${condition}`}>Release count</Button>}
      verb="Release"
      done="Count released"
      act={(values) =>
        api.POST('/v1/inventories/{id}/release', {
          params: paramsOf(inventory),
          body: { condition, quantity: values.number('quantity'), reason: reasonIn(values) },
        })
      }
    >
      <div className="pair-of-fields">
        <Input
          label="Quantity to take"
          name="quantity"
          type="number"
          min={0}
          required
          defaultValue={countedQuantity ?? ''}
          hint={inventory.unitOfIssue && `In the catalog's unit, ${inventory.unitOfIssue}`}
        />
      </div>
      {REASON}
    </ActionDialog>
  );
}

export function Extend({ inventory, lastDay }: Props & { lastDay: string }): ReactNode {
  return (
    <ActionDialog
      title={`Extend inventory ${inventory.id}?`}
      about={`Without all its counts, it lapses after ${date(lastDay)}.`}
      trigger={<Button>Extend</Button>}
      verb="Extend"
      done="Inventory extended"
      act={(values) =>
        api.POST('/v1/inventories/{id}/extend', {
          params: paramsOf(inventory),
          body: { until: values.text('until') ?? '', date: values.text('date'), reason: reasonIn(values) },
        })
      }
    >
      <div className="pair-of-fields">
        <Input label="New last day" name="until" type="date" min={lastDay} required />
        <DayInput label="Extended on" />
      </div>
      {REASON}
    </ActionDialog>
  );
}

export function Recount({ inventory }: Props): ReactNode {
  const { ric, status } = inventory;
  return (
    <ActionDialog
      title="Have the item counted again?"
      about={`A new inventory is requested of ${ric}.${isUnderWay(status) ? ' This one is cancelled, and its counts are not posted.' : ''}`}
      trigger={<Button>Recount</Button>}
      verb="Request recount"
      done="Recount requested"
      act={(values) =>
        dataOf(
          api.POST('/v1/inventories/{id}/recount', {
            params: paramsOf(inventory),
            body: { date: values.text('date'), cutoff: values.text('cutoff'), reason: reasonIn(values) },
          }),
        )
      }
      after={useShowRequested()}
    >
      <RequestDates />
      {REASON}
    </ActionDialog>
  );
}

export function CancelInventory({ inventory }: Props): ReactNode {
  return (
    <ActionDialog
      title={`Cancel inventory ${inventory.id}?`}
      about={`A DJA with management code N goes to ${inventory.ric}, and nothing is adjusted.`}
      trigger={<Button>Cancel inventory</Button>}
      verb="Cancel inventory"
      danger
      done="Inventory cancelled"
      act={(values) =>
        api.POST('/v1/inventories/{id}/cancel', {
          params: paramsOf(inventory),
          body: { date: values.text('date'), reason: reasonIn(values) },
        })
      }
    >
      <div className="pair-of-fields">
        <DayInput label="Cancelled on" />
      </div>
      {REASON}
    </ActionDialog>
  );
}
