import { useMutation } from '@tanstack/react-query';
import { type ReactNode, useState } from 'react';
import { api, dataOf, type Schemas } from '../../api/client.ts';
import { useAction } from '../../api/session.ts';
import { count, date, plural } from '../../lib/format.ts';
import { SCHEDULE_GROUNDS } from '../../lib/inventory-codes.ts';
import { useUrl } from '../../lib/url.ts';
import { codesOf } from '../../lib/vocabulary.ts';
import { Dialog } from '../../ui/dialog.tsx';
import { Button, Form, Input, Select, type Values } from '../../ui/fields.tsx';
import { Facts } from '../../ui/layout.tsx';
import { Failure, Notice } from '../../ui/notices.tsx';
import { quarterAfter } from '../reports/quarters.tsx';
import { ActivitySelect } from './activity.tsx';
import { DayInput, useDay } from './as-of.tsx';

type Schedule = Schemas['InventorySchedule'];

function schedule(values: Values, preview: boolean): Promise<Schedule> {
  const day = values.text('date') ?? '';
  const quarter = quarterAfter(day, values.number('ahead') ?? 0);
  const body = {
    ric: values.text('ric') ?? '',
    date: day,
    quarter,
    cutoff: values.text('cutoff'),
    room: values.number('room'),
  };
  return dataOf(api.POST('/v1/inventory-schedules', { body: { ...body, preview } }));
}

function Preview({
  of: { ric, quarter, cutoff, stockNumbers, scheduled, underInventory },
}: {
  of: Schedule;
}): ReactNode {
  const grounds = codesOf(SCHEDULE_GROUNDS).map(
    (ground) => [SCHEDULE_GROUNDS[ground][0], scheduled[ground] ?? 0] as const,
  );
  const total = grounds.reduce((sum, [, items]) => sum + items, 0);
  return (
    <Notice
      tone="info"
      title={`${count(total)} of ${ric}'s ${plural(stockNumbers, 'item')} would be counted in ${quarter}`}
    >
      <div className="stack">
        <p>
          The cutoff is {date(cutoff)}.
          {underInventory > 0 && ` Already under inventory, and not asked for again: ${count(underInventory)}.`}
        </p>
        <Facts facts={Object.fromEntries(grounds.map(([label, items]) => [label, count(items)]))} />
      </div>
    </Notice>
  );
}

function ScheduleForm({ onMade }: { onMade(made: Schedule): void }): ReactNode {
  const preview = useMutation({ mutationFn: (values: Values) => schedule(values, true) });
  const making = useAction((values: Values) => schedule(values, false), 'Schedule made', onMade);
  /** Any change throws the preview away, so what is made is what was shown. */
  function forget(): void {
    preview.reset();
    making.reset();
  }
  return (
    <Form onChange={forget} onSubmit={(values) => (preview.data ? making : preview).mutate(values)}>
      <ActivitySelect />
      <div className="pair-of-fields">
        <DayInput label="Requested on" />
        <Select label="Quarter" name="ahead" choices={{ 0: 'The one that day is in', 1: 'The one after' }} />
        <Input label="Cutoff" name="cutoff" type="date" hint="Default: two weeks before the quarter ends" />
        <Input label="Items by priority" name="room" type="number" min={0} hint="Default: the policy's share" />
      </div>
      <div aria-live="polite">{preview.data && <Preview of={preview.data} />}</div>
      <Failure error={preview.error ?? making.error} />
      <div className="row end">
        <Button type="submit" look="primary" busy={preview.isPending || making.isPending}>
          {preview.data ? 'Send the requests' : 'Preview'}
        </Button>
      </div>
    </Form>
  );
}

export function MakeSchedule(): ReactNode {
  const url = useUrl();
  const shown = useDay();
  const [open, setOpen] = useState(false);
  function show({ ric, quarter, date: day }: Schedule): void {
    setOpen(false);
    url.set({ ric, quarter, ...(day !== shown && { asOf: day }) });
  }
  return (
    <Dialog
      title="Make a quarter's schedule"
      about="A DJA goes to the depot for each item. An activity has one schedule a quarter, so it is previewed first."
      trigger={<Button>Make schedule</Button>}
      open={open}
      onOpenChange={setOpen}
    >
      <ScheduleForm onMade={show} />
    </Dialog>
  );
}
