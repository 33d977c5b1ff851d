import type { ReactElement, ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { api, dataOf } from '../../api/client.ts';
import { useMay } from '../../api/session.ts';
import { ActionDialog } from '../../ui/dialog.tsx';
import { Checkbox, Input, Select, type Values } from '../../ui/fields.tsx';
import { useActivityChoices } from '../../ui/filters.tsx';

function start(values: Values) {
  const body = {
    ric: values.text('ric') ?? '',
    cutoff: values.text('cutoff') ?? '',
    previousCutoff: values.text('previousCutoff'),
    postingDate: values.text('postingDate'),
    scope: values.text('scope') as 'full' | 'active' | undefined,
    expectedCount: values.number('expectedCount'),
    allowIncomplete: values.checked('allowIncomplete') || undefined,
  };
  return dataOf(api.POST('/v1/runs', { body }));
}

export function StartRun({
  ric,
  cutoff,
  children,
}: {
  ric?: string;
  cutoff?: string;
  children: ReactElement;
}): ReactNode {
  const navigate = useNavigate();
  const activities = useActivityChoices();
  if (!useMay()('POST /v1/runs')) return null;
  return (
    <ActionDialog
      title="Start a run"
      about="It makes a full preview. Nothing reaches the books until you post it."
      trigger={children}
      verb="Start"
      act={start}
      after={({ id }) => navigate(`/runs/${id}`)}
    >
      <div className="pair-of-fields">
        <Select
          key={Object.keys(activities).join()}
          label="Activity"
          name="ric"
          choices={activities}
          blank="Choose…"
          defaultValue={ric}
          required
        />
        <Input label="Cutoff" name="cutoff" type="date" defaultValue={cutoff} required />
      </div>
      <details>
        <summary>More options</summary>
        <div className="stack">
          <div className="pair-of-fields">
            <Input label="Previous cutoff" name="previousCutoff" type="date" hint="Default: the last posted run's" />
            <Input label="Posting date" name="postingDate" type="date" hint="Default: today" />
            <Select
              label="Scope"
              name="scope"
              blank="By the schedule"
              choices={{ full: 'Full', active: 'Active stock numbers' }}
            />
            <Input label="DZH announced" name="expectedCount" type="number" min={0} />
          </div>
          <Checkbox
            name="allowIncomplete"
            label="Run although some DZH are missing"
            hint="Lines with no DZH are then left uncompared."
          />
        </div>
      </details>
    </ActionDialog>
  );
}
