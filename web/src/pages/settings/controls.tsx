import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { api, everyPage, type Schemas, useApi } from '../../api/client.ts';
import { useAction } from '../../api/session.ts';
import { plural } from '../../lib/format.ts';
import { Badge } from '../../ui/codes.tsx';
import { Button, Form, Input, type Values } from '../../ui/fields.tsx';
import { Card } from '../../ui/layout.tsx';
import { Failure, Notice } from '../../ui/notices.tsx';
import { Loaded } from '../../ui/states.tsx';
import { isLive } from './keys.tsx';

interface Props {
  name: keyof Schemas['Controls'];
  value: string | null;
  title: string;
  label: string;
  children: ReactNode;
}

function Control({ name, value, title, label, children }: Props): ReactNode {
  const saving = useAction(
    (values: Values) => api.PUT('/v1/controls', { body: { [name]: values.text(name) ?? null } }),
    'Controls saved',
  );
  return (
    <Card title={title} actions={<Badge of={value === null ? ['Off'] : ['On', undefined, 'good']} />}>
      {children}
      <Form aria-label={title} onSubmit={(values) => saving.mutate(values)}>
        <div className="cells">
          <Input
            key={value}
            {...{ name, label }}
            type="number"
            min={0}
            step="0.01"
            defaultValue={value ?? ''}
            hint="Blank turns it off"
          />
        </div>
        <Failure error={saving.error} />
        <div className="actions">
          <Button type="submit" busy={saving.isPending}>
            Save
          </Button>
        </div>
      </Form>
    </Card>
  );
}

function NamelessKeys(): ReactNode {
  const { data } = useQuery({
    queryKey: ['keys'],
    queryFn: () => everyPage((query) => api.GET('/v1/keys', { params: { query } })),
  });
  const nameless =
    data?.items.filter((key) => isLive(key) && !key.person && ['monitor', 'researcher', 'admin'].includes(key.role)) ??
    [];
  if (nameless.length === 0) return null;
  return (
    <Notice tone="warn" title={`${plural(nameless.length, 'key has', 'keys have')} no person, and can approve`}>
      Such a key counts as a person of its own, so whoever holds it and another can approve their own work.{' '}
      <Link to="/settings/keys">See the keys</Link>
    </Notice>
  );
}

export function ControlsPage(): ReactNode {
  return (
    <Loaded query={useApi('get', '/v1/controls')}>
      {({ approvalValue, autoResolveValue }) => (
        <div className="halves">
          <Control
            name="approvalValue"
            value={approvalValue}
            title="A second person"
            label="Approval is needed above, $"
          >
            <p>
              Above this value, another person must approve posting or voiding a run, posting an inventory, a correction
              or its undoing, and closing a mandatory case. They must also approve any run with a policy of its own, or
              of an activity that has changed, and any inventory with a released count. Closing a case always takes a
              reason and an error class.
            </p>
            {approvalValue !== null && <NamelessKeys />}
          </Control>
          <Control
            name="autoResolveValue"
            value={autoResolveValue}
            title="Small findings"
            label="Resolve lines below, $"
          >
            <p>
              When a run is posted, qlr resolves each line below this value if both sides' books roll forward, it has no
              case, and none of its findings needs a confirmation. The corrections go to the owner with no person
              looking.
            </p>
          </Control>
        </div>
      )}
    </Loaded>
  );
}
