import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { LONGEST_NAME } from '../../../../src/records/text.ts';
import { api, type Schemas } from '../../api/client.ts';
import { useActivities, useMay } from '../../api/session.ts';
import { monthName } from '../../lib/format.ts';
import { TERMS } from '../../lib/supply-codes.ts';
import { OPERATORS } from '../../lib/vocabulary.ts';
import { Term } from '../../ui/codes.tsx';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Button, Checkbox, Input, Select, type Values } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { Table } from '../../ui/table.tsx';
import { X12Dialog } from './activity-x12.tsx';
import { Months } from './months.tsx';

type Activity = Schemas['Activity'];
const AUTO_RUNS: Record<Activity['autoRun'], string> = {
  off: 'Wait for a monitor',
  preview: 'Make a preview',
  post: 'Post, if no warnings',
};

function ActivityDialog({ activity }: { activity?: Activity }): ReactNode {
  const known = useActivities().data?.items;
  async function save(values: Values): Promise<void> {
    const ric = activity?.ric ?? values.text('ric')?.toUpperCase() ?? '';
    if (!activity && known?.some((other) => other.ric === ric))
      throw new Error(`${ric} is already an activity. Edit that one instead.`);
    const months = values.all('months').map(Number);
    await api.PUT('/v1/activities/{ric}', {
      params: { path: { ric } },
      body: {
        name: values.text('name'),
        operator: values.text('operator') as Activity['operator'],
        autoRun: values.text('autoRun') as Activity['autoRun'],
        accountable: values.checked('accountable'),
        autoWatch: values.checked('autoWatch'),
        dds: values.checked('dds'),
        months: months.length > 0 ? months : null,
      },
    });
  }
  return (
    <ActionDialog
      title={activity ? `Edit ${activity.ric}` : 'Add an activity'}
      about="Changes apply to runs from now on."
      trigger={
        activity ? (
          <Button aria-label={`Edit ${activity.ric}`}>Edit</Button>
        ) : (
          <Button look="primary">
            <Plus aria-hidden />
            Add activity
          </Button>
        )
      }
      verb="Save"
      done="Activity saved"
      act={save}
    >
      {!activity && <Input label="RIC" name="ric" required pattern="[0-9A-Za-z]{3}" hint={TERMS.RIC} />}
      <Input label="Name" name="name" required maxLength={LONGEST_NAME} defaultValue={activity?.name} />
      <div className="pair-of-fields">
        <Select label="Operator" name="operator" choices={OPERATORS} defaultValue={activity?.operator} />
        <Select
          label="When its files are complete"
          name="autoRun"
          choices={AUTO_RUNS}
          defaultValue={activity?.autoRun}
        />
      </div>
      <Checkbox
        label="Accountable"
        name="accountable"
        hint={TERMS.Accountable}
        defaultChecked={activity?.accountable}
      />
      <Checkbox label="DDS" name="dds" hint={TERMS.DDS} defaultChecked={activity?.dds} />
      <Checkbox
        label="Watch as its history loads"
        name="autoWatch"
        hint="Only an accountable activity is watched."
        defaultChecked={activity?.autoWatch}
      />
      <Months label="Its own months (none, for the standard schedule)" name="months" chosen={activity?.months ?? []} />
    </ActionDialog>
  );
}

export function Activities(): ReactNode {
  const editable = useMay()('PUT /v1/activities/{ric}');
  return (
    <Card
      flush
      title="Storage activities"
      about="The depots whose stock is reconciled."
      actions={editable && <ActivityDialog />}
    >
      <Loaded query={useActivities()}>
        {({ items }) =>
          items.length === 0 ? (
            <Empty title="No activities yet">They are added here, or sent as a table under Intake.</Empty>
          ) : (
            <Table
              label="Activities"
              rows={items}
              columns={[
                { header: 'RIC', order: ({ ric }) => ric, cell: ({ ric }) => <strong>{ric}</strong> },
                {
                  header: 'Name',
                  kind: 'wrap',
                  order: ({ name }) => name,
                  cell: ({ name, layouts, x12, partners }) => (
                    <>
                      {name}
                      {layouts && <small>Has its own record positions</small>}
                      {(x12 || partners) && <small>Has its own X12 settings</small>}
                    </>
                  ),
                },
                {
                  header: 'Operator',
                  cell: ({ operator, dds }) => (
                    <>
                      {OPERATORS[operator][0]}
                      {dds && (
                        <>
                          , <Term name="DDS" />
                        </>
                      )}
                    </>
                  ),
                },
                {
                  header: 'Record',
                  cell: ({ accountable }) => (accountable ? <Term name="Accountable" /> : 'Not accountable'),
                },
                {
                  header: 'Months',
                  kind: 'wrap',
                  cell: ({ months }) => months?.map(monthName).join(', ') ?? 'Standard',
                },
                { header: 'Goal', kind: 'number', cell: ({ goalPercent }) => `${goalPercent}%` },
                {
                  header: 'When files are complete',
                  cell: ({ autoRun, autoWatch }) => (
                    <>
                      {AUTO_RUNS[autoRun]}
                      {autoWatch && <small>Watches by itself</small>}
                    </>
                  ),
                },
                editable && {
                  header: 'Action',
                  kind: 'action',
                  cell: (activity) => (
                    <>
                      <X12Dialog activity={activity} /> <ActivityDialog activity={activity} />
                    </>
                  ),
                },
              ]}
            />
          )
        }
      </Loaded>
    </Card>
  );
}
