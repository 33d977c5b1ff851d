import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { api, dataOf, type Schemas, useApi } from '../../api/client.ts';
import { bareNsn, plural } from '../../lib/format.ts';
import { useUrl } from '../../lib/url.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Checkbox, Input, Select, TextArea } from '../../ui/fields.tsx';
import { ActivitySelect } from './activity.tsx';
import { DayInput, useInventoryPath } from './as-of.tsx';
import { COUNTED_CONDITIONS } from './columns.tsx';

export function RequestDates(): ReactNode {
  const noticeDays = useApi('get', '/v1/policy').data?.inventories?.noticeDays;
  const notice =
    noticeDays === undefined ? 'the earliest allowed' : `${plural(noticeDays, 'day')} later, the earliest allowed`;
  return (
    <div className="pair-of-fields">
      <DayInput label="Requested on" />
      <Input label="Cutoff" name="cutoff" type="date" hint={`The day to count. Default: ${notice}`} />
    </div>
  );
}

/** Goes to a new inventory, as of the day on which it was requested. */
export function useShowRequested(): (made: Schemas['Inventory']) => void {
  const navigate = useNavigate();
  const pathOf = useInventoryPath();
  return ({ id, openedOn }) => void navigate(pathOf(id, openedOn));
}

export function RequestInventory(): ReactNode {
  return (
    <ActionDialog
      title="Request an inventory"
      about="A DJA asks the depot to count one item."
      trigger={
        <Button look="primary">
          <Plus aria-hidden />
          Request inventory
        </Button>
      }
      verb="Request"
      done="Inventory requested"
      act={(values) =>
        dataOf(
          api.POST('/v1/inventories', {
            body: {
              ric: values.text('ric') ?? '',
              nsn: bareNsn(values.text('nsn') ?? ''),
              condition: values.text('condition'),
              date: values.text('date'),
              cutoff: values.text('cutoff'),
              spot: values.checked('spot'),
              reason: values.text('reason'),
            },
          }),
        )
      }
      after={useShowRequested()}
    >
      <div className="pair-of-fields">
        <ActivitySelect />
        <Input label="Stock number" name="nsn" required defaultValue={useUrl().text('nsn')} />
      </div>
      <Select label="Condition" name="condition" blank="All but H and K" choices={COUNTED_CONDITIONS} />
      <RequestDates />
      <Checkbox label="A spot inventory" name="spot" hint="Otherwise it is a special one." />
      <TextArea label="Reason (optional)" name="reason" maxLength={2000} />
    </ActionDialog>
  );
}
